import { Checkbox } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { api, type SweepSummary } from '../api/client.ts';
import { NoSweeps } from '../sweeps/no-sweeps.tsx';
import { bestColumn, modelsColumn, sweepNameColumn } from '../sweeps/sweep-table.tsx';
import { Card, Loaded } from '../ui/layout.tsx';
import { Ago } from '../ui/marks.tsx';
import { type Column, DataTable } from '../ui/table.tsx';
import { changeUrl, useUrl } from '../ui/url-state.ts';
import { CoverageCard } from './coverage.tsx';
import { PublishForm } from './publish.tsx';

function ChosenSweeps({ sweepIds }: { sweepIds: number[] }) {
  const query = useQuery(
    api.bundles.coverage.queryOptions({ sweepIds }, { placeholderData: keepPreviousData }),
  );
  return (
    <Loaded query={query} height={180}>
      {(coverage) => (
        <CoverageCard coverage={coverage}>
          <PublishForm sweepIds={sweepIds} coverage={coverage} />
        </CoverageCard>
      )}
    </Loaded>
  );
}

/** Choose sweeps, see what they cover, and publish. */
export function Compose() {
  const query = useQuery(api.sweeps.summaries.queryOptions({ limit: 200 }));
  const chosen = useUrl().list('sweep').map(Number).filter(Number.isInteger);
  const toggle = (id: number) =>
    changeUrl(
      { sweep: (chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]).map(String) },
      'replace',
    );
  const columns: Column<SweepSummary>[] = [
    {
      title: 'Use',
      cell: ({ id }) => (
        <Checkbox aria-label={`Use sweep ${id}`} checked={chosen.includes(id)} onChange={() => toggle(id)} />
      ),
    },
    sweepNameColumn,
    modelsColumn,
    bestColumn,
    { title: 'Started', only: 'wide', right: true, cell: (row) => <Ago time={row.createdAt} /> },
  ];
  return (
    <>
      <Card
        title="New bundle"
        hint="Choose its sweeps. Where two tuned the same problem on the same device model, the newer winner counts."
      >
        <Loaded query={query}>
          {(sweeps) => {
            const rows = sweeps.filter(
              (sweep) =>
                !sweep.chosen && !sweep.imported && sweep.searches.some(({ state }) => state === 'done'),
            );
            if (rows.length === 0)
              return <NoSweeps>A bundle is made of winners, and no sweep has one yet.</NoSweeps>;
            return (
              <DataTable
                label="Sweeps with winners"
                columns={columns}
                rows={rows}
                keyOf={(row) => row.id}
                isCurrent={(row) => chosen.includes(row.id)}
                maxHeight={320}
              />
            );
          }}
        </Loaded>
      </Card>
      {chosen.length > 0 && <ChosenSweeps sweepIds={chosen} />}
    </>
  );
}
