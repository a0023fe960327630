import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../api/client.ts';
import { formatMs } from '../text/format.ts';
import { Link } from '../ui/layout.tsx';
import { Clipped } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { sweepPath } from '../ui/url-state.ts';
import type { Side } from './sides.ts';

type Pair = Outputs['compare']['apis'][number];

function verdictOf({ ratio, isTie }: Pair): string {
  if (isTie) return 'a tie';
  return `${ratio > 1 ? 'Vulkan' : 'OpenCL'}, ${Math.max(ratio, 1 / ratio).toFixed(2)}×`;
}

const timeColumn = (title: string, key: 'opencl' | 'vulkan'): Column<Pair> => ({
  title,
  value: (pair) => pair[key].timeMs,
  cell: (pair) => <Link href={sweepPath(pair[key].sweepId)}>{formatMs(pair[key].timeMs)}</Link>,
});

const columns: Column<Pair>[] = [
  {
    title: 'Device',
    value: ({ opencl }) => opencl.name,
    cell: ({ opencl, vulkan }) => (
      <>
        <Clipped text={opencl.name} />
        <Clipped text={vulkan.name} muted />
      </>
    ),
  },
  timeColumn('OpenCL', 'opencl'),
  timeColumn('Vulkan', 'vulkan'),
  { title: 'Faster', value: verdictOf },
];

/** Nothing, unless some device has winners in both. */
export function ApiPairs({ side }: { side: Side }) {
  const { data: pairs = [] } = useQuery(api.compare.apis.queryOptions({ searchId: side.search.id }));
  if (pairs.length === 0) return null;
  return (
    <TableCard
      title="One device, two APIs"
      hint="Each API’s own winner, for A’s kernel and problem. It is a tie where their intervals overlap."
      columns={columns}
      rows={pairs}
      keyOf={({ opencl, vulkan }) => `${opencl.name} ${opencl.sweepId} ${vulkan.name} ${vulkan.sweepId}`}
      empty={null}
    />
  );
}
