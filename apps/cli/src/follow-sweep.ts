import { setTimeout as sleep } from 'node:timers/promises';
import { UnreachableError } from '@tunefarm/agent';
import type { FarmSession } from './farm/with-farm.ts';
import { startProgress } from './print/progress.ts';
import { note } from './print/text.ts';
import { readSweep, type SweepView, sweepPath } from './sweep-report.ts';

/** How long to wait for a coordinator that restarts. The sweep itself outlasts any absence. */
const patienceMs = 120_000;

/** Shows progress until the sweep ends. Ctrl-C cancels it; its trials are kept, and count in the next. */
export async function follow(farm: FarmSession, id: number, signal: AbortSignal): Promise<SweepView> {
  let { sweep, revision: seen } = await farm.call((api) => api.sweeps.watch.query({ id }));
  const { warnings } = sweep;
  for (const warning of warnings) note(`Warning: ${warning}`);
  if (!farm.passing) note(`Watch it at ${farm.link(sweepPath(id))}`);
  const progress = startProgress();
  let lastHeard = Date.now();
  try {
    while ((sweep.state === 'running' || sweep.state === 'paused') && !signal.aborted) {
      progress.update(sweep);
      // On a CPU device our own work disturbs the timing, so ask no more often than the eye needs.
      await sleep(Math.max(0, lastHeard + 250 - Date.now()));
      try {
        ({ sweep, revision: seen } = await farm.call((api) => api.sweeps.watch.query({ id, seen })));
        lastHeard = Date.now();
      } catch (error) {
        if (!(error instanceof UnreachableError)) throw error;
        if (farm.passing || Date.now() - lastHeard > patienceMs) {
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
  for (const warning of sweep.warnings.slice(warnings.length)) note(warning);
  if (sweep.finishedAt) return sweep;
  await farm.call((api) => api.sweeps.cancel.mutate({ id }));
  return readSweep(farm, id);
}

/** They run side by side, and are shown one after another. Ctrl-C cancels them all. */
export async function followAll(farm: FarmSession, ids: number[], signal: AbortSignal): Promise<SweepView[]> {
  const sweeps: SweepView[] = [];
  for (const id of ids) sweeps.push(await follow(farm, id, signal));
  return sweeps;
}
