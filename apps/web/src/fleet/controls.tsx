import { Button, Group } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { api, type Device, queryClient } from '../api/client.ts';
import { ConfirmButton } from '../ui/confirm.tsx';

export function DeviceControls({
  device: { id, name, host, state },
  compact,
}: {
  device: Device;
  compact?: boolean;
}) {
  const { mutate } = useMutation(
    api.devices.setState.mutationOptions({
      onSettled: () => queryClient.invalidateQueries(api.devices.list.pathFilter()),
    }),
  );
  const look = { variant: 'default', size: compact ? 'compact-xs' : 'xs' };
  const isActive = state === 'active';
  return (
    <Group gap={6} wrap="nowrap" justify={compact ? 'flex-end' : undefined}>
      <Button
        {...look}
        title={isActive ? 'Give its batch back at once' : undefined}
        onClick={() => mutate({ id, state: isActive ? 'paused' : 'active' })}
      >
        {isActive ? 'Pause' : 'Resume'}
      </Button>
      <Button
        {...look}
        title="Finish its batch, then take no more"
        disabled={!isActive}
        onClick={() => mutate({ id, state: 'draining' })}
      >
        Drain
      </Button>
      <ConfirmButton
        label="Remove"
        deed="Remove the device"
        compact={compact}
        onConfirm={() => mutate({ id, state: 'removed' })}
      >
        {name} on {host} leaves the farm, and its results stay. It joins again if its agent is restarted,
        unless you revoke the agent’s token.
      </ConfirmButton>
    </Group>
  );
}
