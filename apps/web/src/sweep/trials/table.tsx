import { Group, NativeSelect, Pagination } from '@mantine/core';
import { keepPreviousData, useMutation, useQuery } from '@tanstack/react-query';
import type { Outcome } from '@tunefarm/plan';
import { api, client, type Outputs } from '../../api/client.ts';
import { counted, formatCount } from '../../text/format.ts';
import { Card, Empty, Loaded } from '../../ui/layout.tsx';
import { Status, Tag, Unverified } from '../../ui/marks.tsx';
import { saveCsv } from '../../ui/save.ts';
import { type Column, CsvButton, csvRows, DataTable } from '../../ui/table.tsx';
import { changeUrl, useUrl } from '../../ui/url-state.ts';
import { ExportTrials } from '../export-trials.tsx';
import { speedColumns, TrialLink, timeColumn, verifiedColumn } from '../result-columns.tsx';
import { requestOf, type View } from '../view.ts';

type Trial = Outputs['analysis']['trials']['trials'][number];

const pageSize = 15;
const filePageSize = 10_000;
const builtInSorts = ['order', 'time', 'outcome'] as const;
/** Marks a parameter in the URL, since one may be called "time". */
const parameterMark = '.';

function columnsOf({ search, space }: View, sortBy: (key: string) => Column<Trial>['sort']): Column<Trial>[] {
  return [
    {
      title: 'Trial',
      sort: sortBy('order'),
      value: (row) => row.order,
      cell: (row) => <TrialLink id={row.id}>#{formatCount(row.order)}</TrialLink>,
    },
    {
      title: 'Outcome',
      sort: sortBy('outcome'),
      value: (row) => row.outcome,
      cell: (row) => (
        <Group gap={6} wrap="nowrap">
          <Status state={row.outcome} />
          {row.outcome === 'ok' && !search.verified && <Unverified />}
          {row.reused && (
            <Tag title="It shares the result of an earlier trial with the same plan.">reused</Tag>
          )}
        </Group>
      ),
    },
    { ...timeColumn('Time', (row) => row.timeMs), sort: sortBy('time') },
    ...speedColumns<Trial>(search.flops, (row) => row.timeMs),
    ...space.parameters.map(
      ({ name, values }): Column<Trial> => ({
        title: name,
        right: true,
        only: values.length > 1 ? undefined : 'file',
        sort: sortBy(parameterMark + name),
        value: (row) => row.config[name] ?? null,
      }),
    ),
    { title: 'Error', only: 'file', value: (row) => row.error },
    { title: 'Workspace', unit: 'bytes', only: 'file', value: (row) => row.workspace },
    { title: 'Predicted', unit: 'ms', only: 'file', value: (row) => row.predictedMs },
    { title: 'Energy', unit: 'mJ', only: 'file', value: (row) => row.energyMj },
    verifiedColumn(search.verified),
  ];
}

/** In the order of their results, which a running sweep only adds to. */
async function fetchAll(view: View, outcome: Outcome | undefined): Promise<Trial[]> {
  const all: Trial[] = [];
  for (;;) {
    const page = { sort: 'order', offset: all.length, limit: filePageSize } as const;
    const { trials } = await client.analysis.trials.query({ ...requestOf(view), outcome, ...page });
    all.push(...trials);
    if (trials.length < filePageSize) return all;
  }
}

export function TrialTable({ view }: { view: View }) {
  const url = useUrl();
  const seen = Object.keys(view.search.counts) as Outcome[];
  const outcome = seen.find((each) => each === url.text('outcome'));
  const [key, descending, page] = [
    url.text('sort') ?? 'time',
    url.text('descending') !== null,
    url.id('page') ?? 1,
  ];
  const sort = builtInSorts.find((each) => each === key) ?? { parameter: key.slice(parameterMark.length) };
  const request = {
    ...requestOf(view),
    outcome,
    sort,
    descending,
    offset: (page - 1) * pageSize,
    limit: pageSize,
  };
  const query = useQuery(api.analysis.trials.queryOptions(request, { placeholderData: keepPreviousData }));

  const columns = columnsOf(view, (own) => ({
    direction: own !== key ? undefined : descending ? 'descending' : 'ascending',
    toggle: () =>
      changeUrl({ sort: own, descending: own === key && !descending ? 1 : null, page: null }, 'replace'),
  }));
  const save = useMutation({
    mutationFn: async () =>
      saveCsv(`${view.space.family} trials`, csvRows(columns, await fetchAll(view, outcome))),
  });
  const actions = (
    <>
      <NativeSelect
        aria-label="Outcome"
        value={outcome ?? ''}
        data={[{ value: '', label: 'All outcomes' }, ...seen]}
        onChange={({ target }) => changeUrl({ outcome: target.value || null, page: null }, 'replace')}
      />
      <ExportTrials view={view} />
      <CsvButton title="Trials" onClick={() => save.mutate()} loading={save.isPending} />
    </>
  );
  return (
    <Card
      title="Trials"
      hint={
        query.data &&
        `${counted(query.data.total, 'trial')}. Open one for ${view.search.imported ? 'what its file holds' : 'its source, log and samples'}.`
      }
      actions={actions}
    >
      <Loaded query={query} height={300}>
        {({ total, trials }) => (
          <>
            {trials.length > 0 ? (
              <DataTable label="Trials" columns={columns} rows={trials} keyOf={(row) => row.id} />
            ) : (
              <Empty>There is no such trial yet.</Empty>
            )}
            {(total > pageSize || page > 1) && (
              <Pagination
                size="sm"
                siblings={0}
                ml="auto"
                total={Math.ceil(total / pageSize)}
                value={page}
                getControlProps={(control) => ({ 'aria-label': `${control} page` })}
                onChange={(next) => changeUrl({ page: next }, 'replace')}
              />
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}
