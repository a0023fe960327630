import { Group, Stack } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, type Device, polled } from '../api/client.ts';

import { concernOf, describeSensors } from '../fleet/sensors.ts';
import { counted } from '../text/format.ts';
import { Card, Empty, Link, LinkButton, Loaded } from '../ui/layout.tsx';
import { Clipped, Status } from '../ui/marks.tsx';

const mostShown = 8;

function DeviceLine({ device }: { device: Device }) {
  const { id, name, host, status, sensors, sweepId } = device;
  const facts = [host, describeSensors(sensors), sweepId !== null && `on sweep #${sweepId}`];
  return (
    <div>
      <Group justify="space-between" wrap="nowrap" gap="xs">
        <Link href={`/fleet/?device=${id}`}>
          <Clipped text={name} />
        </Link>
        <Status state={status} />
      </Group>
      <Clipped text={facts.filter(Boolean).join(' · ')} muted />
      <div className="small">{concernOf(device)}</div>
    </div>
  );
}

/** Those that need attention come first. */
export function DevicesCard() {
  const query = useQuery(api.devices.list.queryOptions(undefined, polled));
  const devices = query.data ?? [];
  const troubled = devices.filter(concernOf);
  const shown = [...troubled, ...devices.filter((device) => !concernOf(device))].slice(
    0,
    Math.max(mostShown, troubled.length),
  );
  const attention =
    troubled.length === 0
      ? 'None needs attention.'
      : `${counted(troubled.length, 'needs', 'need')} attention.`;
  return (
    <Card
      title="Devices"
      hint={devices.length > 0 && `${devices.length} in the farm. ${attention}`}
      actions={devices.length > 0 && <LinkButton href="/fleet/">Fleet</LinkButton>}
    >
      <Loaded query={query}>
        {() =>
          devices.length === 0 ? (
            <Empty action={<LinkButton href="/fleet/">Add a device</LinkButton>}>
              No device has joined yet, and sweeps wait until one does.
            </Empty>
          ) : (
            <Stack gap="sm" fz="xs" mah={460} style={{ overflowY: 'auto' }}>
              {shown.map((device) => (
                <DeviceLine key={device.id} device={device} />
              ))}
            </Stack>
          )
        }
      </Loaded>
    </Card>
  );
}
