import { setTimeout as sleep } from 'node:timers/promises';
import { UnreachableError } from '@tunefarm/agent';
import type { Budget } from '@tunefarm/plan';
import type { FarmSession } from './farm/with-farm.ts';
import { startProgress } from './print/progress.ts';
import { note } from './print/text.ts';
import { readSweep, type SweepView, sweepPath } from './sweep-report.ts';

/** How long to wait for a coordinator that restarts. The sweep itself outlasts any absence. */
const patienceMs = 120_000;

interface Subject {
  sweepIds: number[];
  /** Its page in the dashboard. */
  path: string;
  /** Where the sweeps share one, on each device model. */
  budget?: Budget;
}

const warningsOf = (watched: { sweep: SweepView }[]) =>
  new Set(watched.flatMap(({ sweep }) => sweep.warnings));

/** Shows progress until the sweeps end. Ctrl-C cancels them; their trials are kept, and count in the next. */
export async function followTogether(
  farm: FarmSession,
  { sweepIds, path, budget }: Subject,
  signal: AbortSignal,
): Promise<SweepView[]> {
  const watch = (id: number, seen?: string) => farm.call((api) => api.sweeps.watch.query({ id, seen }));
  let watched = await Promise.all(sweepIds.map((id) => watch(id)));
  const early = warningsOf(watched);
  for (const warning of early) note(`Warning: ${warning}`);
  if (!farm.passing) note(`Watch it at ${farm.link(path)}`);
  const progress = startProgress(budget);
  let lastHeard = Date.now();
  try {
    while (watched.some(({ sweep }) => !sweep.finishedAt) && !signal.aborted) {
      progress.update(watched.map(({ sweep }) => sweep));
      // On a CPU device our own work disturbs the timing, so ask no more often than the eye needs.
      await sleep(Math.max(0, lastHeard + 250 - Date.now()));
      try {
        watched = await Promise.all(
          watched.map((each) => (each.sweep.finishedAt ? each : watch(each.sweep.id, each.revision))),
        );
        lastHeard = Date.now();
      } catch (error) {
        if (!(error instanceof UnreachableError)) throw error;
        if (farm.passing || Date.now() - lastHeard > patienceMs) {
          const [id] = sweepIds;
          throw new Error(
            `${error.message}. Sweep ${id} goes on when the farm is back: "tunefarm sweeps show ${id}".`,
          );
        }
        await sleep(1000);
      }
    }
  } finally {
    progress.stop();
  }
  for (const warning of warningsOf(watched)) if (!early.has(warning)) note(warning);
  return Promise.all(watched.map(({ sweep }) => (sweep.finishedAt ? sweep : cancel(farm, sweep.id))));
}

async function cancel(farm: FarmSession, id: number): Promise<SweepView> {
  const sweep = await readSweep(farm, id);
  if (sweep.finishedAt) return sweep;
  await farm.call((api) => api.sweeps.cancel.mutate({ id }));
  return readSweep(farm, id);
}

export function followAll(farm: FarmSession, sweepIds: number[], signal: AbortSignal): Promise<SweepView[]> {
  if (sweepIds.length === 0) return Promise.resolve([]);
  return followTogether(farm, { sweepIds, path: sweepPath(sweepIds[0]!) }, signal);
}
