import { UnstyledButton } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, type Outputs, type Search } from '../api/client.ts';
import { formatCount, formatShare } from '../text/format.ts';
import { Empty, Loaded } from '../ui/layout.tsx';
import { Clipped, Result, Status } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { changeUrl } from '../ui/url-state.ts';
import { TrialLink, verifiedColumn } from './result-columns.tsx';
import { freshView, requestOf, type View } from './view.ts';

type Family = Outputs['analysis']['families'][number];

function countColumn<Row>(title: string, countOf: (row: Row) => number): Column<Row> {
  return { title, right: true, value: countOf, cell: (row) => formatCount(countOf(row)) };
}

export function Families({ view: { search, space } }: { view: View }) {
  const query = useQuery(api.analysis.families.queryOptions({ searchId: search.id }));
  const result = (title: string, key: 'bestMs' | 'medianMs'): Column<Family> => ({
    title,
    unit: 'ms',
    right: true,
    value: (row) => row[key],
    cell: (row) => <Result ms={row[key]} of={search} />,
  });
  const columns: Column<Family>[] = [
    {
      title: 'Family',
      value: (row) => row.family,
      cell: ({ family }) =>
        family === space.family ? (
          <Clipped text={family} />
        ) : (
          <UnstyledButton className="link" onClick={() => changeUrl({ ...freshView, family })}>
            <Clipped text={family} />
          </UnstyledButton>
        ),
    },
    result('Best', 'bestMs'),
    { ...result('Median', 'medianMs'), only: 'wide' },
    countColumn('Trials', (row) => row.trials),
    countColumn('Failed', (row) => row.trials - row.timed),
    verifiedColumn(search.verified),
  ];
  return (
    <Loaded query={query}>
      {(rows) => (
        <TableCard
          title="Families"
          hint="Ranked by their best trial, whatever the filters."
          columns={columns}
          rows={rows}
          keyOf={(row) => row.family}
          empty={<Empty>No trial has finished yet.</Empty>}
        />
      )}
    </Loaded>
  );
}

const failureColumns: Column<Outputs['analysis']['failures'][number]>[] = [
  countColumn('Trials', (row) => row.trials),
  { title: 'Outcome', value: (row) => row.outcome, cell: (row) => <Status state={row.outcome} /> },
  {
    title: 'Example',
    value: (row) => row.message,
    cell: ({ exampleId, message }) => (
      <TrialLink id={exampleId}>
        <Clipped text={message.split('\n')[0] || 'No message'} />
      </TrialLink>
    ),
  },
];

export function Failures({ view }: { view: View }) {
  const query = useQuery(api.analysis.failures.queryOptions(requestOf(view)));
  return (
    <Loaded query={query}>
      {(rows) => (
        <TableCard
          title="Failures"
          hint="Grouped by cause, the commonest first."
          columns={failureColumns}
          rows={rows}
          keyOf={(row) => row.exampleId}
          empty={<Empty>No trial has failed.</Empty>}
        />
      )}
    </Loaded>
  );
}

const sourceColumns: Column<Search['sources'][number]>[] = [
  { title: 'Source', value: (row) => row.name },
  { title: 'Family', only: 'wide', value: (row) => row.family },
  countColumn('Trials', (row) => row.trials),
  { title: 'Weight', right: true, value: (row) => row.weight, cell: (row) => formatShare(row.weight) },
];

export function Sources({ view: { search, space } }: { view: View }) {
  const sources = search.sources.filter(({ family }) => family === space.family);
  if (sources.length === 0) return null;
  return (
    <TableCard
      title="Built on"
      hint="Earlier results that the search started from. A source weighs as much as it predicts this search’s trials."
      columns={sourceColumns}
      rows={sources}
      keyOf={(row) => sources.indexOf(row)}
    />
  );
}
