import { Group } from '@mantine/core';
import { useRouter } from 'next/navigation';
import { useState } from 'react';
import type { Sweep } from '../api/client.ts';
import { type Axes, useAxes, writeAxes } from '../sweep/heatmap/axes.ts';
import { HeatmapPanel } from '../sweep/heatmap/panel.tsx';
import { useLiveSweep } from '../sweep/live.ts';
import { defaultView, type View } from '../sweep/view.ts';
import { counted, formatValues } from '../text/format.ts';
import { Card, Empty, LinkButton, Loaded } from '../ui/layout.tsx';
import { Result, Status } from '../ui/marks.tsx';
import { sweepPath } from '../ui/url-state.ts';

function Glance({ id, view }: { id: number; view: View }) {
  const router = useRouter();
  // Once the axes have settled they stay put, though the ranking of parameters goes on changing.
  const [kept, setKept] = useState<Axes>();
  const { axes, isSettled, error } = useAxes(view, kept ?? {});
  if (isSettled && axes && !kept) setKept(axes);
  return (
    <Loaded query={{ data: axes, error }} height={440}>
      {({ x, y }) => (
        <HeatmapPanel
          title={view.search.model.name}
          view={view}
          axes={{ x, y }}
          onPick={() => router.push(sweepPath(id, { search: view.search.id, ...writeAxes({ x, y }) }))}
        />
      )}
    </Loaded>
  );
}

function SweepCard({ sweep }: { sweep: Sweep }) {
  const search = sweep.searches.find(({ results }) => results > 0) ?? sweep.searches[0];
  const view = search && defaultView(search);
  const hint = (
    <Group gap="0 10px">
      <Status state={sweep.settings.imported ? 'imported' : sweep.state} />
      {search && <span>{counted(search.results, 'trial')}</span>}
      {search?.bestMs && (
        <span>
          best <Result ms={search.winner?.timeMs ?? search.bestMs} of={search} />
        </span>
      )}
      {search && <span>{search.waiting ?? formatValues(search.problem)}</span>}
    </Group>
  );
  return (
    <Card
      title={`${sweep.kernel} #${sweep.id}`}
      hint={hint}
      actions={<LinkButton href={sweepPath(sweep.id)}>Open the sweep</LinkButton>}
    >
      {view ? (
        <Glance key={`${view.search.id} ${view.space.family}`} id={sweep.id} view={view} />
      ) : (
        <Empty>{sweep.waiting ?? search?.message ?? 'It ran no trial.'}</Empty>
      )}
    </Card>
  );
}

/** One sweep's heatmap, live. */
export function Spotlight({ id }: { id: number }) {
  return (
    <Loaded query={useLiveSweep(id)} height={520}>
      {(sweep) => <SweepCard sweep={sweep} />}
    </Loaded>
  );
}
