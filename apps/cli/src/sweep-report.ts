import type { Connection } from '@tunefarm/agent';
import { canonicalJson, countValid } from '@tunefarm/plan';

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

/** For each problem that has winners in several device models: one GPU's two APIs, side by side. */
async function compareApis(farm: Connection, { id, searches }: SweepView) {
  const won = searches.filter(({ winner }) => winner);
  const byProblem = new Map(won.map((search) => [canonicalJson(search.problem), search]));
  if (byProblem.size === won.length) return [];
  const pairs = [...byProblem.values()].map(async ({ id: searchId, problem }) => {
    const found = await farm.call((api) => api.compare.apis.query({ searchId }));
    return found
      .filter((pair) => pair.opencl.sweepId === id && pair.vulkan.sweepId === id)
      .map((pair) => ({ problem, ...pair }));
  });
  return (await Promise.all(pairs)).flat();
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
    apis: await compareApis(farm, sweep),
  };
}
export type SweepReport = Awaited<ReturnType<typeof reportSweep>>;
