import { endOpenings, findNetwork, listSearches, type SearchRow } from '@tunefarm/db';
import { countValid } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { layerKey, shareTrials } from './shares.ts';

const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

/**
 * Once every layer has had its opening on this search's device model, shares out the rest of the network's
 * budget by the time that each layer takes. Returns the searches that were waiting for that.
 */
export async function allotBudget(farm: Farm, { sweep, modelId }: SearchRow): Promise<number[]> {
  const network = sweep.networkId === null ? null : await findNetwork(farm.db, sweep.networkId);
  if (!network) return [];
  const searches = (
    await listSearches(
      farm.db,
      network.sweeps.map(({ id }) => id),
    )
  ).filter((search) => search.modelId === modelId);
  const waiting = searches.filter(({ opening, state }) => opening && state === 'searching');
  if (waiting.length === 0 || waiting.some(({ results, target }) => results < target)) return [];

  const runsOf = ({ sweep: { operation }, problem }: SearchRow) =>
    sum(
      network.layers
        .filter((layer) => layerKey(layer) === layerKey({ operation, problem }))
        .map(({ count }) => count),
    );
  // A layer with no correct variant yet needs trials as much as the slowest.
  const slowestMs = Math.max(...waiting.map((search) => search.bestMs ?? 0)) || 1;
  const claimants = waiting.map((search) => ({
    timeMs: runsOf(search) * (search.bestMs ?? slowestMs),
    spent: search.target,
    most: countValid(search.spaces),
  }));
  const { trials, timeMs } = network.budget;
  const targets =
    trials === undefined
      ? claimants.map(({ most }) => most)
      : shareTrials(claimants, trials - sum(searches.map(({ target }) => target)));
  const elapsedMs =
    Date.now() - Math.min(...searches.map(({ startedAt }) => startedAt?.getTime() ?? Date.now()));
  const leftMs = timeMs === undefined ? null : timeMs - elapsedMs;
  const passMs = sum(claimants.map((claimant) => claimant.timeMs));
  await endOpenings(
    farm.db,
    waiting.map(({ id, target }, index) => ({
      searchId: id,
      target: leftMs !== null && leftMs <= 0 ? target : targets[index]!,
      budgetMs: leftMs && (leftMs * claimants[index]!.timeMs) / passMs,
    })),
  );
  // Started again, a strategy knows its new budget, and learns from the other layers' openings.
  for (const { id } of waiting) await farm.planner.forSearch(id).run('forgetStrategy', id);
  farm.changes.announceWork(modelId);
  return waiting.map(({ id }) => id);
}
