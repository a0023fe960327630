import type { ComponentProps } from 'react';
import type { SweepSummary } from '../api/client.ts';
import { counted, formatValues } from '../text/format.ts';
import { Link } from '../ui/layout.tsx';
import { Ago, Clipped, Result, Status, Unverified } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { sweepPath } from '../ui/url-state.ts';
import { TrialProgress } from './progress.tsx';

function describeProblems({ problems, chosen }: SweepSummary): string {
  const text = problems.length > 1 ? counted(problems.length, 'problem') : formatValues(problems[0] ?? {});
  return chosen ? `chosen configs · ${text}` : text;
}

function describeModels({ searches }: SweepSummary): string {
  const models = [...new Map(searches.map(({ model }) => [model.id, model.name])).values()];
  return models.length > 1 ? counted(models.length, 'device model') : (models[0] ?? 'No device yet');
}

/** Times of different problems cannot be compared, so a sweep of several has no one best. */
function fastestSearch({ problems, searches }: SweepSummary) {
  if (problems.length > 1) return undefined;
  return searches.filter(({ bestMs }) => bestMs !== null).sort((a, b) => a.bestMs! - b.bestMs!)[0];
}

const stateOf = ({ imported, state }: SweepSummary) => (imported ? 'imported' : state);
const isVerified = ({ searches }: SweepSummary) => searches.every(({ verified }) => verified);

export const sweepNameColumn: Column<SweepSummary> = {
  title: 'Sweep',
  value: (row) => row.kernel,
  cell: (row) => (
    <div style={{ maxWidth: '28rem' }}>
      <Link href={sweepPath(row.id)}>
        <Clipped text={`#${row.id} ${row.kernel}`} />
      </Link>
      <Clipped text={describeProblems(row)} muted />
    </div>
  ),
};

export const bestColumn: Column<SweepSummary> = {
  title: 'Best',
  unit: 'ms',
  right: true,
  value: (row) => fastestSearch(row)?.bestMs ?? null,
  cell(row) {
    const search = fastestSearch(row);
    if (search) return <Result ms={search.bestMs} of={search} />;
    return isVerified(row) ? <span className="muted">–</span> : <Unverified />;
  },
};

export const modelsColumn: Column<SweepSummary> = {
  title: 'Devices',
  only: 'wide',
  value: describeModels,
  cell: (row) => <Clipped text={describeModels(row)} />,
};

const columns: Column<SweepSummary>[] = [
  { title: 'Id', only: 'file', value: (row) => row.id },
  sweepNameColumn,
  { title: 'Problem', only: 'file', value: describeProblems },
  { title: 'State', value: stateOf, cell: (row) => <Status state={stateOf(row)} /> },
  modelsColumn,
  {
    title: 'Trials',
    right: true,
    only: 'wide',
    value: ({ searches }) => searches.reduce((sum, { results }) => sum + results, 0),
    cell: (row) => <TrialProgress searches={row.searches} />,
  },
  bestColumn,
  { title: 'Verified', only: 'file', value: isVerified },
  {
    title: 'Started',
    only: 'wide',
    right: true,
    value: (row) => row.createdAt,
    cell: (row) => <Ago time={row.createdAt} />,
  },
  { title: 'By', only: 'file', value: (row) => row.createdBy },
];

type Props = Omit<ComponentProps<typeof TableCard<SweepSummary>>, 'columns' | 'keyOf'>;

export const SweepTable = (props: Props) => (
  <TableCard columns={columns} keyOf={(row) => row.id} {...props} />
);
