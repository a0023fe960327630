import { insertNetwork, type NewSearch } from '@tunefarm/db';
import { type Budget, countValid, InputError, networkSchema } from '@tunefarm/plan';
import type * as z from 'zod';
import type { Farm } from '../farm.ts';
import { type PreparedSweep, prepareSweep, storeSweep } from '../sweeps/create.ts';
import { sweepRequestSchema } from '../sweeps/request.ts';
import { layerKey } from './shares.ts';

export const networkRequestSchema = sweepRequestSchema
  .omit({ kernel: true, problems: true, edits: true, configs: true })
  .extend({ network: networkSchema });
type NetworkRequest = z.infer<typeof networkRequestSchema>;

/** For each distinct layer, where the user sets no limit. */
const defaultTrials = 50;
/** Enough for the default and the presets of every family of a convolution. */
const longestOpening = 30;
const openingUnderTimeLimit = 8;

/** At most half of the budget goes to finding out where the time is. */
function openingLength({ trials }: Budget, layers: number): number {
  if (trials === undefined) return openingUnderTimeLimit;
  if (trials >= layers) return Math.max(1, Math.min(longestOpening, Math.floor(trials / (2 * layers))));
  throw new InputError(
    `The budget is for the whole network, and ${trials} trials are too few for ${layers} distinct layers.`,
  );
}

function withOpening(search: NewSearch, length: number): NewSearch {
  const valid = countValid(search.spaces);
  return {
    ...search,
    target: Math.min(valid, length),
    opening: search.state === 'searching' && valid > length,
  };
}

/** One sweep for each operation, with each of its distinct layers as a problem. Nothing is queued unless all is. */
export async function createNetwork(
  farm: Farm,
  { network, families, ...request }: NetworkRequest,
  createdBy: string,
) {
  const layers = await farm.planner.run('completeLayers', network);
  const distinct = [...new Map(layers.map((layer) => [layerKey(layer), layer])).values()];
  const { trials, timeMs, patience } = request.budget;
  const budget = {
    timeMs,
    trials: trials ?? (timeMs === undefined ? defaultTrials * distinct.length : undefined),
  };
  const opening = openingLength(budget, distinct.length);
  const operations = [...new Set(layers.map(({ operation }) => operation))];
  const chosen = await farm.planner.run('familiesByOperation', operations, families ?? []);
  const problemsOf = (name: string) =>
    distinct.filter(({ operation }) => operation === name).map(({ problem }) => problem);

  // A device that lacks one layer could not run the network.
  const apis = await farm.planner.run(
    'commonApis',
    operations.map((name) => ({
      kernel: { name, spec: null, families: chosen.get(name) },
      problems: problemsOf(name),
    })),
  );
  const sweeps: PreparedSweep[] = [];
  for (const kernel of operations) {
    const own = {
      kernel,
      apis,
      problems: problemsOf(kernel),
      families: chosen.get(kernel),
      budget: { patience },
      edits: [],
      configs: null,
    };
    const { sweep, searches } = await prepareSweep(farm, { ...request, ...own });
    if (searches.length === 0)
      throw new InputError('A network needs a device, and none has joined the farm yet.');
    const settings = { ...sweep.settings, budget: { patience } };
    sweeps.push({
      sweep: { ...sweep, settings },
      searches: searches.map((search) => withOpening(search, opening)),
    });
  }
  const created = await farm.db.$transaction(async (tx) => {
    const id = await insertNetwork(tx, {
      name: network.name,
      layers,
      skipped: network.skipped,
      budget,
      createdBy,
    });
    const sweepIds: number[] = [];
    for (const sweep of sweeps) sweepIds.push(await storeSweep(tx, sweep, { networkId: id, createdBy }));
    return { id, sweepIds };
  });
  farm.log.info({ networkId: created.id, sweepIds: created.sweepIds, createdBy }, 'network created');
  farm.changes.announceWork();
  return created;
}
