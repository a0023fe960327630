import { Button, Modal, Stack, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { client } from '../api/client.ts';
import { shellCommand } from '../text/format.ts';
import { CodeBlock } from '../ui/code.tsx';
import { Notice } from '../ui/layout.tsx';

async function invite() {
  const name = `agent, added ${new Date().toLocaleString('en-US', { dateStyle: 'medium', timeStyle: 'short' })}`;
  const [{ secret }, { loopbackOnly }] = await Promise.all([
    client.tokens.create.mutate({ name, role: 'agent' }),
    client.devices.reach.query(),
  ]);
  return {
    command: shellCommand(['npx', 'tunefarm', 'agent', '--url', location.origin, '--token', secret]),
    loopbackOnly,
  };
}

/** Behind a proxy the farm may listen on loopback and still be within reach, so the page's own address decides. */
function ReachNotice({ loopbackOnly }: { loopbackOnly: boolean }) {
  if (!/^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname)) return null;
  return (
    <Notice tone="warn">
      {loopbackOnly
        ? 'This farm listens on loopback only, so this works on its own machine alone. For other machines, restart it with "npm start -- --host 0.0.0.0", and put its network name in the URL.'
        : `On another machine, put the farm’s network name in the URL, in place of ${location.hostname}.`}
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
              On the machine with the device, run this in a checkout of tunefarm, after “npm install”:
            </Text>
            <CodeBlock label="Command that starts an agent" text={data.command} wrap />
            <ReachNotice loopbackOnly={data.loopbackOnly} />
            <Text size="xs" className="muted">
              Its devices appear here as soon as it connects. Add “--label room=2” to choose them by label
              later. The token is new, is shown only this once, and can be revoked on the Tokens page.
            </Text>
          </Stack>
        )}
      </Modal>
    </>
  );
}
