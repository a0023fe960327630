import { useQuery } from '@tanstack/react-query';
import { api, client, queryClient, type Sweep } from '../api/client.ts';

interface Live {
  sweep: Sweep;
  revision: string;
  /** The revision that every chart shows, and since when. */
  charted: { revision: string; at: number };
}

// On a CPU device our queries disturb the timing. So charts are fetched only when the sweep has moved on:
// the heatmap at most once a second, and the rest less often.
const pauseMs = 1000;
const chartsPauseMs = 4000;

const keyOf = (id: number) => ['live-sweep', id];

const chartRoutes = [
  'heatmap',
  'importance',
  'histogram',
  'bestSoFar',
  'sample',
  'failures',
  'families',
  'trials',
  'tradeOffs',
  'predictions',
] as const;

function refreshCharts() {
  return Promise.all(
    chartRoutes.map((route) => queryClient.invalidateQueries({ queryKey: api.analysis[route].pathKey() })),
  );
}

/** Waits for the charts too, so that a slow farm is asked less often. */
async function watch(id: number, signal: AbortSignal): Promise<Live> {
  const earlier = queryClient.getQueryData<Live>(keyOf(id));
  const { sweep, revision } = await client.sweeps.watch.query({ id, seen: earlier?.revision }, { signal });
  const current = { sweep, revision, charted: { revision, at: Date.now() } };
  if (!earlier) return current;
  const isDue = sweep.finishedAt !== null || Date.now() - earlier.charted.at > chartsPauseMs;
  if (revision !== earlier.charted.revision && isDue) {
    await refreshCharts();
    return current;
  }
  if (revision !== earlier.revision) await queryClient.invalidateQueries(api.analysis.heatmap.pathFilter());
  return { ...current, charted: earlier.charted };
}

export function useLiveSweep(id: number) {
  return useQuery({
    queryKey: keyOf(id),
    queryFn: ({ signal }) => watch(id, signal),
    select: ({ sweep }) => sweep,
    refetchInterval: ({ state }) => (state.data && !state.data.sweep.finishedAt ? pauseMs : false),
  });
}

export const refreshSweep = (id: number) => queryClient.invalidateQueries({ queryKey: keyOf(id) });
