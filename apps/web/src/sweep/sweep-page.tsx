'use client';
import { Group } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { lazy, Suspense, startTransition, useState } from 'react';
import { explain, type Sweep } from '../api/client.ts';
import { counted, formatBytes, formatDuration, formatError, formatValues } from '../text/format.ts';
import { Empty, Link, LinkButton, Loaded, Notice, Page } from '../ui/layout.tsx';
import { Ago, Status } from '../ui/marks.tsx';
import { networkPath, useUrl } from '../ui/url-state.ts';
import { SweepActions } from './actions.tsx';
import { HeatmapCard } from './heatmap/card.tsx';
import { useLiveSweep } from './live.ts';
import { SearchSummary, SearchTable } from './summary.tsx';
import { useView } from './view.ts';

// Their code is loaded after the heatmap's, which is what the page is opened for.
const Analysis = lazy(async () => ({ default: (await import('./analysis.tsx')).Analysis }));
const TrialDrawer = lazy(async () => ({ default: (await import('./trials/drawer.tsx')).TrialDrawer }));

function describeSettings({
  strategy,
  budget,
  configs,
  selector,
  seed,
  purpose,
  limits: caps,
  objective,
}: Sweep['settings']): string {
  if (purpose) return purpose === 'check' ? 'a check of a bundle' : 'cross-trials for a bundle';
  if (configs) return counted(configs.length, 'chosen config');
  const limits = [
    budget.trials && counted(budget.trials, 'trial'),
    budget.timeMs && formatDuration(budget.timeMs),
    budget.patience && `${counted(budget.patience, 'trial')} without progress`,
  ].filter(Boolean);
  const devices = formatValues(selector);
  return [
    `${strategy} strategy, seed ${seed}`,
    limits.length > 0 && `up to ${limits.join(' or ')}`,
    objective === 'energy' && 'for the least energy',
    caps?.maxError !== undefined && `error up to ${formatError(caps.maxError)}`,
    caps?.maxWorkspace !== undefined && `workspace up to ${formatBytes(caps.maxWorkspace)}`,
    devices,
  ]
    .filter(Boolean)
    .join(' · ');
}

function describeFiles(recordings: { files: string[] }[]): string {
  const files = recordings.flatMap((recording) => recording.files);
  return files.length > 1 ? counted(files.length, 'file') : files[0]!.replace(/^.*[\\/]/, '');
}

function SweepBody({ sweep }: { sweep: Sweep }) {
  const { search, view } = useView(sweep);
  const namesTrial = useUrl().id('trial') !== null;
  // The other charts wait for the first heatmap, so that on a large sweep their queries do not delay it.
  const [hasHeatmap, setHasHeatmap] = useState(false);
  useDocumentTitle(`${sweep.kernel} #${sweep.id} · tunefarm`);
  const title = (
    <>
      {sweep.kernel} <span className="muted">#{sweep.id}</span>
    </>
  );
  const { imported } = sweep.settings;
  const took =
    sweep.finishedAt &&
    `, took ${formatDuration(Date.parse(sweep.finishedAt) - Date.parse(sweep.createdAt))}`;
  const hint = (
    <Group gap="2px 10px" fz="xs">
      <span role="status">
        <Status state={imported ? 'imported' : sweep.state} />
      </span>
      <span>
        {imported ? 'Added' : 'Started'} <Ago time={sweep.createdAt} /> by {sweep.createdBy}
        {imported
          ? ` from ${describeFiles(imported)}`
          : `${took ?? ''} · ${describeSettings(sweep.settings)}`}
      </span>
      {sweep.networkId !== null && <Link href={networkPath(sweep.networkId)}>Part of a network</Link>}
    </Group>
  );
  return (
    <Page title={title} hint={hint} actions={<SweepActions sweep={sweep} search={search} />}>
      {sweep.waiting && (
        <Notice tone="info">
          {sweep.waiting} <Link href="/fleet/">Add one on the Fleet page.</Link>
        </Notice>
      )}
      {sweep.warnings.length > 0 && <Notice tone="warn">{sweep.warnings.join('\n')}</Notice>}
      {search && (
        <div className="columns">
          {sweep.searches.length > 1 && <SearchTable sweep={sweep} current={search} />}
          <SearchSummary search={search} forEnergy={sweep.settings.objective === 'energy'} />
        </div>
      )}
      {view && (
        <HeatmapCard
          sweep={sweep}
          view={view}
          isShown={hasHeatmap}
          onShown={() => startTransition(() => setHasHeatmap(true))}
        />
      )}
      {view && hasHeatmap && (
        <Suspense fallback={<div aria-busy />}>
          <Analysis view={view} />
        </Suspense>
      )}
      <Suspense>{(hasHeatmap || namesTrial) && <TrialDrawer />}</Suspense>
    </Page>
  );
}

function NoSweep({ reason }: { reason: string }) {
  return (
    <Page title="Sweep">
      <div className="card">
        <Empty action={<LinkButton href="/sweeps/">See all sweeps</LinkButton>}>{reason}</Empty>
      </div>
    </Page>
  );
}

function LiveSweep({ id }: { id: number }) {
  const query = useLiveSweep(id);
  if (query.error && !query.data) return <NoSweep reason={explain(query.error)} />;
  return (
    <Loaded query={query} height={600}>
      {(sweep) => <SweepBody sweep={sweep} />}
    </Loaded>
  );
}

export function SweepPage() {
  const id = useUrl().id('id');
  return id === null ? <NoSweep reason="This link names no sweep." /> : <LiveSweep key={id} id={id} />;
}
