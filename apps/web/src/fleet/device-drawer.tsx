import { Drawer, Stack } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, type Device, type Outputs, polled } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { formatBytes, formatCount } from '../text/format.ts';
import { Empty, Facts, Link, Loaded } from '../ui/layout.tsx';
import { Ago, Clipped, Result, Status, Values } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { changeUrl, sweepPath } from '../ui/url-state.ts';
import { Activity } from './activity.tsx';
import { DeviceControls } from './controls.tsx';
import { DeviceProfile } from './profile.tsx';
import { describeSensors } from './sensors.ts';

const trialColumns: Column<Outputs['devices']['recentTrials'][number]>[] = [
  {
    title: 'Sweep',
    value: (row) => row.sweepId,
    cell: ({ id, sweepId, family }) => (
      <Link href={sweepPath(sweepId, { trial: id })}>
        <Clipped text={`#${sweepId} ${family}`} />
      </Link>
    ),
  },
  { title: 'Outcome', value: (row) => row.outcome, cell: (row) => <Status state={row.outcome} /> },
  {
    title: 'Result',
    unit: 'ms',
    right: true,
    value: (row) => row.timeMs,
    cell: (row) => <Result ms={row.timeMs} of={row} />,
  },
  { title: 'Verified', only: 'file', value: (row) => row.verified },
  {
    title: 'Finished',
    only: 'wide',
    right: true,
    value: (row) => row.finishedAt,
    cell: (row) => <Ago time={row.finishedAt} />,
  },
];

function DeviceDetails({ device }: { device: Device }) {
  const { id, host, info, labels, sensors, lastSeenAt, modelId } = device;
  const trials = useQuery(api.devices.recentTrials.queryOptions({ id }, polled));
  const { mayChange } = useRights();
  return (
    <Stack gap="md">
      {mayChange && <DeviceControls device={device} />}
      <Facts
        rows={[
          ['State', <Activity key="state" device={device} />],
          ['Host', host],
          lastSeenAt !== null && ['Last seen', <Ago key="seen" time={lastSeenAt} />],
          ['Sensors', describeSensors(sensors) || 'It reports none.'],
          ['Labels', <Values key="labels" values={labels} />],
          ['Device model', `${info.vendor}, ${info.type.toUpperCase()}, id ${modelId}`],
          ['Driver', info.driverVersion],
          ['Versions', [info.version, info.cVersion].filter(Boolean).join('; ')],
          [
            'Compute',
            // Vulkan seldom tells the first, and never the second.
            [
              info.computeUnits > 0 && `${formatCount(info.computeUnits)} units`,
              info.clockMHz > 0 && `${formatCount(info.clockMHz)} MHz`,
              `groups of up to ${formatCount(info.maxWorkGroupSize)} items`,
            ]
              .filter(Boolean)
              .join(', '),
          ],
          ['Memory', `${formatBytes(info.globalMemSize)} global, ${formatBytes(info.localMemSize)} local`],
        ]}
      />
      {info.api === 'opencl' && <DeviceProfile device={device} />}
      <Loaded query={trials}>
        {(rows) => (
          <TableCard
            title="Recent trials"
            columns={trialColumns}
            rows={rows}
            keyOf={(row) => row.id}
            empty={<Empty>It has run no trial lately.</Empty>}
          />
        )}
      </Loaded>
    </Stack>
  );
}

export function DeviceDrawer({ device }: { device: Device | undefined }) {
  return (
    <Drawer
      opened={device !== undefined}
      onClose={() => changeUrl({ device: null })}
      title={device?.name ?? 'Device'}
      size={640}
    >
      {device && <DeviceDetails device={device} />}
    </Drawer>
  );
}
