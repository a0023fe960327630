import { Button, Group, Modal, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';

interface Props {
  label: string;
  /** Names the deed in full: the dialog's title, and its button. */
  deed: string;
  children: ReactNode;
  compact?: boolean;
  onConfirm(): void;
}

/** A button for what cannot be undone. */
export function ConfirmButton({ label, deed, children, compact, onConfirm }: Props) {
  const [opened, setOpened] = useState(false);
  const close = () => setOpened(false);
  return (
    <>
      <Button variant="default" size={compact ? 'compact-xs' : 'xs'} onClick={() => setOpened(true)}>
        {label}
      </Button>
      <Modal opened={opened} onClose={close} title={`${deed}?`}>
        <Text size="sm">{children}</Text>
        <Group justify="flex-end" gap="xs" mt="md">
          <Button variant="default" onClick={close} data-autofocus>
            Keep it
          </Button>
          <Button
            color="red.9"
            onClick={() => {
              close();
              onConfirm();
            }}
          >
            {deed}
          </Button>
        </Group>
      </Modal>
    </>
  );
}
