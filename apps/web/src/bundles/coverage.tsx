import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Outputs } from '../api/client.ts';
import { counted, formatFigure, formatMs, formatValues, modelLabel } from '../text/format.ts';
import { Link } from '../ui/layout.tsx';
import { Clipped, ProblemLine, Status, Tag, Unverified } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { sweepPath } from '../ui/url-state.ts';

export type Coverage = Outputs['bundles']['coverage'];
type Row = Coverage['problems'][number];

export const formatWinner = ({ gflops, timeMs }: { gflops: number | null; timeMs: number }) =>
  gflops ? `${formatFigure(gflops)} GFLOPS` : formatMs(timeMs);

function CoverageCell({ cell }: { cell: Row['cells'][number] | undefined }) {
  if (!cell) return <span className="muted">not tuned</span>;
  const { winner, sweepId, searchId, state } = cell;
  return (
    <Group gap="0 6px" justify="center">
      <Link href={sweepPath(sweepId, { search: searchId })} className="nowrap">
        {winner ? formatWinner(winner) : <Status state={state} />}
      </Link>
      {winner?.stale && <Tag tone="warn">stale {winner.stale}</Tag>}
      {winner && !winner.verified && <Unverified />}
    </Group>
  );
}

export function CoverageCard({
  coverage: { models, problems, winners },
  children,
}: {
  coverage: Coverage;
  children: ReactNode;
}) {
  const columns: Column<Row>[] = [
    {
      title: 'Problem',
      value: (row) => `${row.operation} ${formatValues(row.problem)}`,
      cell: (row) => (
        <div style={{ minWidth: '8rem' }}>
          <Clipped text={row.operation} />
          <ProblemLine problem={row.problem} />
        </div>
      ),
    },
    ...models.map(
      (model, index): Column<Row> => ({
        title: modelLabel(model, models),
        unit: 'ms',
        matrix: true,
        value: (row) => row.cells[index]?.winner?.timeMs ?? null,
        cell: (row) => <CoverageCell cell={row.cells[index]} />,
      }),
    ),
    {
      title: 'Verified',
      only: 'file',
      value: (row) => row.cells.every((cell) => cell?.winner?.verified !== false),
    },
  ];
  const hint = `${counted(winners, 'winner')} for ${counted(problems.length, 'problem')} on ${counted(models.length, 'device model')}.`;
  return (
    <TableCard
      title="Coverage"
      hint={hint}
      columns={columns}
      rows={problems}
      keyOf={(row) => problems.indexOf(row)}
    >
      {children}
    </TableCard>
  );
}
