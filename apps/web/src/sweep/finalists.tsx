import { Group } from '@mantine/core';
import type { Search } from '../api/client.ts';
import { formatFigure, formatMs, formatValues } from '../text/format.ts';
import { Empty } from '../ui/layout.tsx';
import { Tag, Unverified, Values } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { energyColumns, speedColumns, TrialLink, timeColumn, verifiedColumn } from './result-columns.tsx';

type Finalist = Search['finalists'][number];

/** The default config is often many times slower, so it is left off the scale that the rivals share. */
function IntervalBar({ finalist, rivals }: { finalist: Finalist; rivals: Finalist[] }) {
  const [low, high] = [
    Math.min(...rivals.map((each) => each.lowMs)),
    Math.max(...rivals.map((each) => each.highMs)),
  ];
  const at = (ms: number) => 4 + (112 * (ms - low)) / (high - low || 1);
  return (
    <svg width={120} height={12} aria-hidden style={{ flex: 'none' }}>
      <line x1={0} x2={120} y1={6} y2={6} stroke="var(--line)" />
      {rivals.includes(finalist) && (
        <>
          <line
            x1={at(finalist.lowMs)}
            x2={at(finalist.highMs)}
            y1={6}
            y2={6}
            stroke="var(--info)"
            strokeWidth={2}
          />
          <circle cx={at(finalist.timeMs)} cy={6} r={3.5} fill="var(--info)" />
        </>
      )}
    </svg>
  );
}

function columnsOf({ finalists, flops, verified, spaces }: Search): Column<Finalist>[] {
  const placeOf = (finalist: Finalist) => finalists.indexOf(finalist) + 1;
  const rivals = finalists.filter(({ isDefault, ratio }) => !isDefault || ratio < 1.5);
  return [
    {
      title: 'Place',
      value: placeOf,
      cell: (row) => (
        <Group gap={6} wrap="nowrap">
          <TrialLink id={row.trialId}>No.&nbsp;{placeOf(row)}</TrialLink>
          {placeOf(row) === 1 && <Tag tone="good">winner</Tag>}
          {row.tied && <Tag tone="info">tied</Tag>}
          {row.isDefault && <Tag>default</Tag>}
          {!verified && <Unverified />}
        </Group>
      ),
    },
    timeColumn('Time', (row) => row.timeMs),
    ...speedColumns<Finalist>(flops, (row) => row.timeMs).map((column) => ({
      ...column,
      only: 'wide' as const,
    })),
    ...energyColumns(finalists),
    {
      title: 'Over the winner',
      right: true,
      only: 'wide',
      value: (row) => row.ratio,
      cell: (row) => `${formatFigure(row.ratio)}×`,
    },
    {
      title: '95% interval',
      cell: (row) => (
        <Group gap="xs" wrap="nowrap" className="nowrap">
          <IntervalBar finalist={row} rivals={rivals} />
          {formatMs(row.lowMs)} to {formatMs(row.highMs)}
        </Group>
      ),
    },
    { title: 'Low', unit: 'ms', only: 'file', value: (row) => row.lowMs },
    { title: 'High', unit: 'ms', only: 'file', value: (row) => row.highMs },
    { title: 'Tied', only: 'file', value: (row) => row.tied },
    { title: 'Family', only: spaces.length > 1 ? 'wide' : 'file', value: (row) => row.family },
    {
      title: 'Config',
      only: 'wide',
      value: (row) => formatValues(row.config),
      cell: (row) => <Values values={row.config} />,
    },
    verifiedColumn(verified),
  ];
}

export function Finalists({ search }: { search: Search }) {
  return (
    <TableCard
      title="Finalists"
      hint="The fastest configs and the default, timed again in turns. A tie is one that the rounds cannot tell from the winner."
      columns={columnsOf(search)}
      rows={search.finalists}
      keyOf={(row) => row.trialId}
      empty={
        <Empty>
          {search.finishedAt ? 'This search ended without finals.' : 'The finals run when the search ends.'}
        </Empty>
      }
    />
  );
}
