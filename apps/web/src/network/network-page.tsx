'use client';
import { Group } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { api, explain, type Outputs, polled, queryClient } from '../api/client.ts';
import { DownloadMenu } from '../bundles/download.tsx';
import { isSteerable, Steering } from '../sweeps/steering.tsx';
import { counted, modelLabel } from '../text/format.ts';
import { Empty, Link, LinkButton, Loaded, Notice, Page } from '../ui/layout.tsx';
import { Ago, Clipped, Status } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { sweepPath, useUrl } from '../ui/url-state.ts';
import { LayerTable } from './layer-table.tsx';

type Network = Outputs['networks']['get'];

const skippedColumns: Column<Network['skipped'][number]>[] = [
  { title: 'Node', value: (row) => row.name, cell: (row) => <Clipped text={row.name} /> },
  { title: 'Kind', value: (row) => row.kind },
  { title: 'Why', value: (row) => row.reason },
];

function NetworkBody({ network }: { network: Network }) {
  const { id, name, state, sweepIds, tables, skipped, warnings } = network;
  useDocumentTitle(`${name} · tunefarm`);
  const models = tables.map(({ model }) => model);
  const hint = (
    <Group gap="2px 10px" fz="xs">
      <span role="status">
        <Status state={state} />
      </span>
      <span>
        Started <Ago time={network.createdAt} /> by {network.createdBy} ·{' '}
        {counted(network.layerCount, 'layer')}
      </span>
      {sweepIds.map((sweepId) => (
        <Link key={sweepId} href={sweepPath(sweepId)}>
          Sweep #{sweepId}
        </Link>
      ))}
    </Group>
  );
  const refresh = () => queryClient.invalidateQueries(api.networks.pathFilter());
  const actions =
    state === 'done' ? (
      <DownloadMenu path={`sweeps/${sweepIds.join()}`} query={{}} variant="filled">
        Download bundle
      </DownloadMenu>
    ) : (
      <Steering subject="network" id={id} state={state} onChange={refresh} />
    );
  const title = (
    <>
      {name} <span className="muted">network {id}</span>
    </>
  );
  return (
    <Page title={title} hint={hint} actions={actions}>
      {warnings.length > 0 && <Notice tone="warn">{warnings.join('\n')}</Notice>}
      {tables.map((table) => (
        <LayerTable key={table.model.id} title={modelLabel(table.model, models)} table={table} />
      ))}
      {skipped.length > 0 && (
        <TableCard
          title="Not tuned"
          hint="These nodes of the model are in neither the times nor the bundle."
          columns={skippedColumns}
          rows={skipped}
          keyOf={(row) => skipped.indexOf(row)}
          maxHeight={320}
        />
      )}
    </Page>
  );
}

function NoNetwork({ reason }: { reason: string }) {
  return (
    <Page title="Network">
      <div className="card">
        <Empty action={<LinkButton href="/sweeps/">See all sweeps</LinkButton>}>{reason}</Empty>
      </div>
    </Page>
  );
}

function LiveNetwork({ id }: { id: number }) {
  const query = useQuery(
    api.networks.get.queryOptions(
      { id },
      {
        refetchInterval: ({ state }) =>
          state.data !== undefined && isSteerable(state.data.state) && polled.refetchInterval,
      },
    ),
  );
  if (query.error && !query.data) return <NoNetwork reason={explain(query.error)} />;
  return (
    <Loaded query={query} height={400}>
      {(network) => <NetworkBody network={network} />}
    </Loaded>
  );
}

export function NetworkPage() {
  const id = useUrl().id('id');
  return id === null ? <NoNetwork reason="This link names no network." /> : <LiveNetwork key={id} id={id} />;
}
