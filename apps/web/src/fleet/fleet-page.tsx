'use client';
import { UnstyledButton } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, type Device, polled } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { formatValues } from '../text/format.ts';
import { Empty, Loaded, Page } from '../ui/layout.tsx';
import { Clipped, Values } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { changeUrl, useUrl } from '../ui/url-state.ts';
import { Activity } from './activity.tsx';
import { AddDevice } from './add-device.tsx';
import { DeviceControls } from './controls.tsx';
import { DeviceDrawer } from './device-drawer.tsx';
import { describeSensors } from './sensors.ts';

/** Every device has its host as a label, and that stands under its name already. */
const ownLabels = ({ labels, host }: Device) =>
  Object.fromEntries(Object.entries(labels).filter(([name, value]) => name !== 'host' || value !== host));

const columns: Column<Device>[] = [
  {
    title: 'Device',
    value: (row) => row.name,
    cell: ({ id, name, host }) => (
      <div style={{ minWidth: '9rem' }}>
        <UnstyledButton className="link" onClick={() => changeUrl({ device: id })}>
          <Clipped text={name} />
        </UnstyledButton>
        <Clipped text={host} muted />
      </div>
    ),
  },
  { title: 'Host', only: 'file', value: (row) => row.host },
  { title: 'State', value: (row) => row.status, cell: (row) => <Activity device={row} /> },
  { title: 'Sensors', only: 'wide', value: (row) => describeSensors(row.sensors) || null },
  {
    title: 'Driver',
    only: 'wide',
    value: (row) => row.info.driverVersion,
    cell: (row) => (
      <div style={{ maxWidth: '12rem' }}>
        <Clipped text={row.info.driverVersion} />
      </div>
    ),
  },
  {
    title: 'Labels',
    only: 'wide',
    value: (row) => formatValues(row.labels),
    cell: (row) => <Values values={ownLabels(row)} />,
  },
];

const controlsColumn: Column<Device> = {
  title: 'Actions',
  only: 'wide',
  right: true,
  cell: (row) => <DeviceControls device={row} compact />,
};

function tally(devices: Device[]): string {
  const statuses = [...new Set(devices.map(({ status }) => status))];
  return statuses
    .map((status) => `${devices.filter((each) => each.status === status).length} ${status}`)
    .join(', ');
}

export function FleetPage() {
  const query = useQuery(api.devices.list.queryOptions(undefined, polled));
  const { isAdmin, mayChange } = useRights();
  const openId = useUrl().id('device');
  const advice = isAdmin ? '“Add a device” gives you one command to paste.' : 'An admin can add one here.';
  return (
    <Page title="Fleet" actions={isAdmin && <AddDevice />}>
      <Loaded query={query} height={200}>
        {(devices) => (
          <>
            <TableCard
              title="Devices"
              hint={devices.length > 0 && `${tally(devices)}. Open one for its details and recent trials.`}
              columns={mayChange ? [...columns, controlsColumn] : columns}
              rows={devices}
              keyOf={(row) => row.id}
              empty={<Empty>No device has joined yet. {advice}</Empty>}
            />
            <DeviceDrawer device={devices.find(({ id }) => id === openId)} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
