import { type ModelRow, type NewSearch, storeFiles } from '@tunefarm/db';
import {
  type Api,
  countValid,
  formatValues,
  InputError,
  type Limits,
  type Problem,
  type SweepSettings,
} from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import type { KernelRef } from '../planner/kernel.ts';
import type { SpaceRequest } from '../planner/spaces.ts';
import { profileForPruning } from '../probes/profile.ts';

/** 10 s, and as long again as the problem takes at 2 GFLOPS, so that a large one does not time out. */
function defaultRunMs(flops: number | null): number {
  return Math.round(10_000 + (flops ?? 0) / 2e6);
}

/** The spaces, how many configs there are to try, and why when there are none. */
async function survey(
  farm: Farm,
  request: SpaceRequest,
  configs: SweepSettings['configs'],
  searches: number,
) {
  const { spaces, whyNone } = await farm.planner.run('summariseSpaces', request, searches);
  if (whyNone !== null) return { spaces, whyNone, count: 0, needsProbes: false };
  if (!configs)
    return {
      spaces,
      whyNone,
      count: countValid(spaces),
      needsProbes: await farm.planner.run('needsProbes', request),
    };
  const count = (await farm.planner.run('validChosen', request, configs)).length;
  const why = count === 0 ? await farm.planner.run('whyInvalid', request, configs[0]!) : null;
  return { spaces, whyNone: why, count, needsProbes: false };
}

async function prepareWorkload(farm: Farm, kernel: KernelRef, problem: Problem, api: Api, limits?: Limits) {
  const { sources, ...made } = await farm.planner.run('makeWorkload', kernel, problem, api, limits);
  if (limits?.maxError !== undefined && !made.workload.reference) {
    throw new InputError(`${kernel.name} has no reference, so there is no error to limit.`);
  }
  await storeFiles(farm.db, sources);
  return made;
}

/** Builds the spaces and workloads, and refuses a problem for which no device model has a valid config. */
export async function prepareSearches(
  farm: Farm,
  kernel: KernelRef,
  settings: SweepSettings,
  models: ModelRow[],
): Promise<NewSearch[]> {
  const { problems, edits, configs, budget, timeoutMs, limits } = settings;
  const profiles = await Promise.all(models.map(({ id }) => profileForPruning(farm.db, id, settings)));
  const searches: NewSearch[] = [];
  for (const problem of problems) {
    const surveys = await Promise.all(
      models.map(({ info }, index) =>
        survey(
          farm,
          { kernel, problem, edits, limits, device: info, profile: profiles[index] },
          configs,
          problems.length * models.length,
        ),
      ),
    );
    if (surveys.every(({ count }) => count === 0)) {
      const subject = [kernel.name, formatValues(problem), 'on', models[0]!.name].filter(Boolean).join(' ');
      throw new InputError(`There is nothing to try for ${subject}.\n${surveys[0]!.whyNone}`);
    }
    const made = new Map<Api, Awaited<ReturnType<typeof prepareWorkload>>>();
    for (const [index, { spaces, whyNone, count, needsProbes }] of surveys.entries()) {
      const { api } = models[index]!.info;
      if (!made.has(api)) made.set(api, await prepareWorkload(farm, kernel, problem, api, limits));
      const { workload, flops, maxError } = made.get(api)!;
      searches.push({
        modelId: models[index]!.id,
        problem,
        flops,
        workload: count > 0 ? workload : null,
        spaces,
        profile: profiles[index],
        state: count > 0 ? 'searching' : 'failed',
        message: whyNone,
        target: Math.min(count, budget.trials ?? count),
        opening: false,
        budgetMs: budget.timeMs ?? null,
        maxError,
        needsProbes,
        runMs: timeoutMs ?? defaultRunMs(flops),
      });
    }
  }
  return searches;
}
