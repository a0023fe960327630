import { Button } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { speedColour } from '../charts/palette.ts';
import { counted, formatResultAndTime, formatValues, modelLabel } from '../text/format.ts';
import { Empty, Link, Loaded } from '../ui/layout.tsx';
import { Clipped, Status, Unverified } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { sweepPath } from '../ui/url-state.ts';
import { useMeasure } from './measure.ts';
import type { Side } from './sides.ts';

type Matrix = Outputs['compare']['matrix'];
type Place = [row: number, column: number];

/** The speed of the row's winner on the column's model, as a share of that model's own winner's. */
function shareAt({ cells }: Matrix, [row, column]: Place): number | null {
  const [cell, own] = [cells[row]![column]!, cells[column]![column]!];
  return cell.state === 'measured' && cell.timeMs && own.state === 'measured' && own.timeMs
    ? own.timeMs / cell.timeMs
    : null;
}

function measurablePlaces({ cells, models }: Matrix): Place[] {
  return cells.flatMap((row, rowIndex) =>
    row.flatMap(({ state }, column): Place[] =>
      state === 'missing' && models[column]!.inFarm ? [[rowIndex, column]] : [],
    ),
  );
}

/** One sweep for each device model. */
function requestsFor({ models, problem }: Matrix, places: Place[]) {
  return models.flatMap(({ id, sweepId }, index) => {
    const configs = places.filter(([, column]) => column === index).map(([row]) => models[row]!.winner);
    return configs.length > 0
      ? [{ kernel: { sweep: sweepId }, problems: [problem], selector: { model: id }, configs }]
      : [];
  });
}

function MatrixCell({ matrix, place, onMeasure }: { matrix: Matrix; place: Place; onMeasure?(): void }) {
  const cell = matrix.cells[place[0]]![place[1]]!;
  const share = shareAt(matrix, place);
  if (cell.state === 'pending') return <Status state="running" />;
  if (cell.state === 'pruned')
    return (
      <span className="muted" title="The config is not in this model’s space.">
        pruned
      </span>
    );
  if (cell.state !== 'measured') {
    return onMeasure && matrix.models[place[1]]!.inFarm ? (
      <Button variant="default" size="compact-xs" onClick={onMeasure}>
        Measure
      </Button>
    ) : (
      <span className="muted">untried</span>
    );
  }
  const href = sweepPath(cell.sweepId, { trial: cell.trialId });
  if (share === null)
    return (
      <Link href={href}>
        <Status state={cell.outcome} />
      </Link>
    );
  const { fill, ink } = speedColour(share);
  return (
    <Link
      href={href}
      className="share"
      title={formatResultAndTime(matrix.flops, cell.timeMs!)}
      style={{ background: fill, color: ink }}
    >
      {Math.round(100 * share)}%
    </Link>
  );
}

function MatrixTable({ matrix, side }: { matrix: Matrix; side: Side }) {
  const { mutate, isPending } = useMeasure();
  const { mayChange } = useRights();
  const { models } = matrix;
  const measure = (places: Place[]) => isPending || mutate(() => requestsFor(matrix, places));
  const missing = measurablePlaces(matrix);
  const nameOf = (index: number) => modelLabel(models[index]!, models);
  const columns: Column<number>[] = [
    {
      title: 'Winner of',
      value: nameOf,
      cell: (row) => (
        <div style={{ minWidth: '8rem' }}>
          <Clipped text={nameOf(row)} />
          <Clipped text={formatValues(models[row]!.winner.config)} muted />
        </div>
      ),
    },
    ...models.map(
      (_, column): Column<number> => ({
        title: `on ${nameOf(column)}`,
        unit: 'share of its winner’s speed',
        matrix: true,
        value: (row) => shareAt(matrix, [row, column]),
        cell: (row) => (
          <MatrixCell
            matrix={matrix}
            place={[row, column]}
            onMeasure={mayChange ? () => measure([[row, column]]) : undefined}
          />
        ),
      }),
    ),
    { title: 'Verified', only: 'file', value: () => matrix.verified },
  ];
  return (
    <TableCard
      title="Winners on other device models"
      hint={`For A’s kernel and problem, ${[side.sweep.kernel, formatValues(matrix.problem)].join(' ').trim()}. Each cell is a speed, as a share of that column’s own winner.`}
      actions={
        <>
          {!matrix.verified && <Unverified />}
          {mayChange && missing.length > 0 && (
            <Button size="compact-xs" loading={isPending} onClick={() => measure(missing)}>
              Measure {counted(missing.length, 'missing cell')}
            </Button>
          )}
        </>
      }
      columns={columns}
      rows={models.length > 1 ? [...models.keys()] : []}
      keyOf={(row) => row}
      empty={
        <Empty>
          This needs winners on two device models. Add a device of another model, and tune the same kernel and
          problem on it.
        </Empty>
      }
    />
  );
}

export function WinnerMatrix({ side }: { side: Side }) {
  const query = useQuery(api.compare.matrix.queryOptions({ searchId: side.search.id }));
  return <Loaded query={query}>{(matrix) => <MatrixTable matrix={matrix} side={side} />}</Loaded>;
}
