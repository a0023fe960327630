import { Group, Progress } from '@mantine/core';
import type { Outputs } from '../api/client.ts';
import { timeColumn } from '../sweep/result-columns.tsx';
import { formatCount, formatFigure, formatMs, formatShare, formatValues } from '../text/format.ts';
import { Link } from '../ui/layout.tsx';
import { Clipped, Status, Tag } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { sweepPath } from '../ui/url-state.ts';

type LayerTableView = Outputs['networks']['get']['tables'][number];
type Layer = LayerTableView['layers'][number];

function Winner({ search, family, operation }: Layer) {
  if (!search) return <span className="muted">Its sweep was deleted.</span>;
  return (
    <Group gap="0 8px">
      <Link href={sweepPath(search.sweepId, { search: search.id, ...(family && { family }) })}>
        {family ?? operation}
      </Link>
      {search.state !== 'done' && <Status state={search.state} />}
    </Group>
  );
}

function columnsFor(layers: Layer[]): Column<Layer>[] {
  const largestShare = Math.max(...layers.map(({ share }) => share ?? 0));
  return [
    {
      title: 'Layer',
      value: (row) => row.name,
      cell: ({ name, count, note }) => (
        <Group gap={6} wrap="nowrap">
          <Clipped text={name} />
          {count > 1 && <Tag title="How often it runs in one pass">×{count}</Tag>}
          {note && (
            <Tag tone="info" title={note}>
              note
            </Tag>
          )}
        </Group>
      ),
    },
    { title: 'Runs', only: 'file', value: (row) => row.count },
    {
      title: 'Shape',
      only: 'wide',
      cell: (row) => <span title={formatValues(row.problem)}>{row.shape}</span>,
    },
    { title: 'Problem', only: 'file', value: (row) => formatValues(row.problem) },
    { title: 'Winning family', value: (row) => row.family, cell: (row) => <Winner {...row} /> },
    timeColumn('Time', (row) => row.timeMs),
    {
      title: 'GFLOPS',
      right: true,
      only: 'wide',
      value: (row) => row.gflops,
      cell: ({ gflops }) => (gflops === null ? '–' : formatFigure(gflops)),
    },
    {
      title: 'Share of the time',
      only: 'wide',
      value: (row) => row.share,
      cell: ({ share }) =>
        share !== null && (
          <Group gap="xs" wrap="nowrap">
            <Progress.Root w={100} size="sm" aria-hidden>
              <Progress.Section value={(100 * share) / largestShare} withAria={false} />
            </Progress.Root>
            {formatShare(share)}
          </Group>
        ),
    },
    {
      title: 'Trials',
      right: true,
      only: 'wide',
      value: (row) => row.trials,
      cell: ({ sameAs, trials }) =>
        sameAs === null ? formatCount(trials) : <Clipped text={`as ${sameAs}`} muted />,
    },
  ];
}

export function LayerTable({ title, table: { layers, totalMs } }: { title: string; table: LayerTableView }) {
  const isFinal = layers.every(({ search }) => search?.state === 'done');
  const total =
    totalMs === null
      ? 'Not every layer has a time.'
      : `All layers take ${formatMs(totalMs)}${isFinal ? '' : ' so far'}, each timed alone.`;
  return (
    <TableCard
      title={title}
      hint={total}
      columns={columnsFor(layers)}
      rows={layers}
      keyOf={(row) => layers.indexOf(row)}
    />
  );
}
