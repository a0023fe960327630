import { useQuery } from '@tanstack/react-query';
import { api, type Outputs, polled } from '../api/client.ts';
import { Link } from '../ui/layout.tsx';
import { Ago, Clipped, Status } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { networkPath } from '../ui/url-state.ts';

const columns: Column<Outputs['networks']['list'][number]>[] = [
  {
    title: 'Network',
    value: (row) => row.name,
    cell: (row) => (
      <Link href={networkPath(row.id)}>
        <Clipped text={row.name} />
      </Link>
    ),
  },
  { title: 'State', value: (row) => row.state, cell: (row) => <Status state={row.state} /> },
  { title: 'Layers', right: true, value: (row) => row.layerCount },
  {
    title: 'Sweeps',
    right: true,
    only: 'wide',
    value: (row) => row.sweepIds.map((id) => `#${id}`).join(' '),
  },
  {
    title: 'Started',
    right: true,
    only: 'wide',
    value: (row) => row.createdAt,
    cell: (row) => <Ago time={row.createdAt} />,
  },
];

/** Nothing, on a farm that has tuned none. */
export function NetworkTable() {
  const networks = useQuery(api.networks.list.queryOptions(undefined, polled)).data ?? [];
  if (networks.length === 0) return null;
  return (
    <TableCard
      title="Networks"
      hint="Each has one sweep for each kind of layer."
      columns={columns}
      rows={networks}
      keyOf={(row) => row.id}
      maxHeight={240}
    />
  );
}
