import { Button, Modal, Stack, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { enrolCommand } from '@tunefarm/plan';
import { Plus } from 'lucide-react';
import { client } from '../api/client.ts';
import { CodeBlock } from '../ui/code.tsx';
import { Notice } from '../ui/layout.tsx';

async function invite() {
  const name = `agent, added ${new Date().toLocaleString('en-US', { dateStyle: 'medium', timeStyle: 'short' })}`;
  const [{ secret }, { loopbackOnly }] = await Promise.all([
    client.tokens.create.mutate({ name, role: 'agent' }),
    client.devices.reach.query(),
  ]);
  return {
    command: enrolCommand(location.origin, secret),
    loopbackOnly,
  };
}

/** Behind a proxy the farm may listen on loopback and still be within reach, so the page's own address decides. */
function ReachNotice({ loopbackOnly }: { loopbackOnly: boolean }) {
  if (!/^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname)) return null;
  return (
    <Notice tone="warn">
      {loopbackOnly
        ? 'This farm listens on loopback only, so this works on its own machine alone. For other machines, restart it with "npm start -- --host 0.0.0.0", and put its network name in both URLs.'
        : `On another machine, put the farm’s network name in both URLs, in place of ${location.hostname}.`}
    </Notice>
  );
}

export function AddDevice() {
  const { data, mutate, reset, isPending } = useMutation({ mutationFn: invite });
  return (
    <>
      <Button leftSection={<Plus size={14} />} loading={isPending} onClick={() => mutate()}>
        Add a device
      </Button>
      <Modal opened={data !== undefined} onClose={reset} title="Add a device" size="lg">
        {data && (
          <Stack gap="sm">
            <Text size="sm">
              Paste this on the desktop, board or Termux phone. It needs curl and Node 20.19 or later, and
              downloads the agent from this farm:
            </Text>
            <CodeBlock label="Command that starts an agent" text={data.command} wrap />
            <ReachNotice loopbackOnly={data.loopbackOnly} />
            <Text size="xs" className="muted">
              Its devices appear here as soon as it connects. Add “--label room=2” to choose them by label
              later, “--adb SERIAL” or “--ssh HOST” for a device without Node, or “--service” to start at
              boot. The token is new, is shown only this once, and can be revoked on the Tokens page.
            </Text>
          </Stack>
        )}
      </Modal>
    </>
  );
}
