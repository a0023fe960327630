import type { Connection } from '@tunefarm/agent';
import { countValid } from '@tunefarm/plan';

export const readSweep = (farm: Connection, id: number) => farm.call((api) => api.sweeps.get.query({ id }));
export type SweepView = Awaited<ReturnType<typeof readSweep>>;

export const sweepPath = (id: number) => `/sweep/?id=${id}`;

async function readTrials(farm: Connection, searchId: number, count: number) {
  const page = (after: number) => farm.call((api) => api.sweeps.trials.query({ searchId, after }));
  const trials = await page(0);
  for (let more = trials; more.length > 0 && trials.length < count; ) {
    more = await page(trials.at(-1)!.order);
    trials.push(...more);
  }
  return trials;
}

/** What `tune` and `sweeps show` print: one entry in `models` for each device model and problem. */
export async function reportSweep(farm: Connection, sweep: SweepView) {
  const models = sweep.searches.map(async (search) => ({
    name: search.model.name,
    driverVersion: search.model.driverVersion,
    problem: search.problem,
    state: search.state,
    message: search.waiting ?? search.message,
    valid: countValid(search.spaces),
    spaces: search.spaces.map(({ family, valid, pruning }) => ({ family, valid, pruning })),
    counts: search.counts,
    sources: search.sources,
    trials: await readTrials(farm, search.id, search.results),
    finalists: search.finalists,
    best: search.winner,
    fastest: search.fastest,
  }));
  const { id, kernel, state, warnings } = sweep;
  return {
    sweep: id,
    kernel,
    state,
    imported: sweep.settings.imported !== undefined,
    objective: sweep.settings.objective ?? 'time',
    warnings,
    models: await Promise.all(models),
  };
}
export type SweepReport = Awaited<ReturnType<typeof reportSweep>>;
