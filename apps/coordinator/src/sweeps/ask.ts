import {
  findReusable,
  findSearch,
  insertAsks,
  insertBatches,
  listNews,
  listPresentLabels,
  markReused,
  type Queries,
  type Report,
  readTrialDetails,
  type SearchRow,
  storeFiles,
  storeResults,
  type TrialRow,
  updateSearch,
  withSearchLocked,
} from '@tunefarm/db';
import { canonicalJson, countValid, InputError, type TrialResult } from '@tunefarm/plan';
import { mayServe } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { PlannerError } from '../planner/client.ts';
import type { Cursor, History, Proposal } from '../planner/strategies.ts';
import { changeSearch, failSearch } from './life-cycle.ts';
import { costOf } from './objective.ts';
import { loadPriors } from './priors.ts';
import { spaceRequestOf } from './request.ts';
import { failureWithoutRun, withinErrorLimit } from './verdicts.ts';

/** A strategy that learns chooses better in small steps; builds go faster in large ones. */
const learningBatch = 4;
export const blindBatch = 48;

async function batchSize(farm: Farm, search: SearchRow): Promise<number> {
  const { model, modelId, sweep } = search;
  const left = search.target - search.asks;
  const present = await listPresentLabels(farm.db, modelId, new Date(Date.now() - farm.leaseMs));
  const devices = present.filter((device) => mayServe({ ...device, model }, { modelId, ...sweep.settings }));
  const { strategy, budget, configs } = sweep.settings;
  const valid = countValid(search.spaces);
  const triesAll =
    budget.trials !== undefined && budget.trials >= valid && !budget.timeMs && !budget.patience;
  const blind = ['exhaustive', 'random', 'shortlist'].includes(strategy) || triesAll || configs !== null;
  // Half a share each, so that devices that are slower or come later end at about the same time.
  const share = devices.length > 1 ? Math.ceil(left / (2 * devices.length)) : left;
  return Math.min(share, blind ? blindBatch : learningBatch);
}

async function readHistory(db: Queries, search: SearchRow, seen: Cursor): Promise<History> {
  const news = await listNews(db, search, seen);
  const results = news.filter(({ resultOrder }) => resultOrder !== null);
  return {
    asks: news
      .filter(({ askOrder }) => askOrder > seen.asks)
      .sort((a, b) => a.askOrder - b.askOrder)
      .map(({ family, config }) => ({ family, config })),
    results: results.map((trial) => ({
      family: trial.family,
      config: trial.config,
      timeMs: costOf(search, trial),
    })),
    cursor: { asks: search.asks, results: results.at(-1)?.resultOrder ?? seen.results },
  };
}

async function propose(farm: Farm, search: SearchRow, batches: number) {
  const planner = farm.planner.forSearch(search.id);
  let seen = await planner.run('strategyCursor', search.id);
  if (!seen) {
    const { strategy, seed, budget, configs } = search.sweep.settings;
    await planner.run('startStrategy', search.id, {
      ...(await spaceRequestOf(farm, search)),
      spaces: search.spaces,
      priors: await loadPriors(farm.db, search),
      probeMs: search.probeMs ?? {},
      budget: search.sweep.networkId === null ? budget.trials : search.target,
      strategy,
      seed,
      configs,
    });
    seen = { asks: 0, results: 0 };
  }
  const [history, size] = await Promise.all([readHistory(farm.db, search, seen), batchSize(farm, search)]);
  return planner.run('propose', search.id, history, Math.min(batches * size, search.target - search.asks));
}

function refusedResult({ refusal, buildLog }: Extract<Proposal, { plan: null }>): TrialResult {
  if (buildLog === undefined) return failureWithoutRun('launch-error', refusal);
  return { ...failureWithoutRun('compile-error', refusal), buildLog };
}

/** Stores asks, answers those that need no device, and returns the ids of the rest. */
async function storeAsks(tx: Queries, search: SearchRow, proposals: Proposal[]): Promise<number[]> {
  const trials = await insertAsks(tx, search, proposals);
  const hashes = trials.flatMap((trial) => trial.planHash ?? []);
  const reusable = search.sweep.settings.fresh
    ? new Map<string, TrialRow>()
    : await findReusable(tx, search, hashes);
  const toMeasure: number[] = [];
  const answers: Report[] = [];
  for (const [index, trial] of trials.entries()) {
    const proposal = proposals[index]!;
    const target = { searchId: search.id, trialId: trial.id };
    const original = reusable.get(trial.planHash ?? '');
    if (proposal.plan === null) {
      answers.push({
        ...target,
        deviceId: null,
        result: refusedResult(proposal),
      });
    } else if (!original || original.id === trial.id) {
      toMeasure.push(trial.id);
    } else {
      await markReused(tx, trial.id, original.id);
      const result = (await readTrialDetails(tx, [original.id]))[0]?.result;
      if (result)
        answers.push({
          ...target,
          deviceId: original.deviceId,
          result: withinErrorLimit(result, search.maxError),
        });
    }
  }
  if (answers.length > 0) await storeResults(tx, answers);
  return toMeasure;
}

function inShares(ids: number[], size: number): number[][] {
  const count = Math.ceil(ids.length / size);
  return Array.from({ length: count }, (_, index) => ids.slice(index * size, (index + 1) * size));
}

/**
 * Asks the strategy for so many batches, and queues them. One that learns is asked only when devices want work,
 * so that it has every result that there is. False when there is nothing left to ask for.
 */
export function askForBatches(farm: Farm, searchId: number, count: number): Promise<boolean> {
  return farm.inTurn(`ask-${searchId}`, async () => {
    const search = await findSearch(farm.db, searchId);
    if (search?.state !== 'searching' || search.sweep.state !== 'running' || search.asks >= search.target)
      return false;
    try {
      const answer = await propose(farm, search, count);
      if (!answer) return true;
      await storeFiles(farm.db, answer.sources);
      const batches = await withSearchLocked(farm.db, searchId, async (tx, current) => {
        if (current.asks !== search.asks || current.state !== 'searching') throw new OvertakenError();
        if (canonicalJson(answer.transfer) !== canonicalJson(current.sources)) {
          await updateSearch(tx, searchId, { sources: answer.transfer });
        }
        if (answer.proposals.length === 0) return updateSearch(tx, searchId, { target: current.asks });
        const trialIds = await storeAsks(tx, current, answer.proposals);
        const shares = inShares(trialIds, Math.ceil(answer.proposals.length / count));
        return insertBatches(
          tx,
          shares.map((ids) => ({ searchId, kind: 'trials', trialIds: ids, deviceId: null, losses: 0 })),
        );
      });
      // With nothing to measure, no report will come to move the search on.
      if (batches?.length) await Promise.all(batches.map(farm.queues.add));
      else await changeSearch(farm, searchId);
      farm.changes.announceSweep(search.sweepId);
      return true;
    } catch (error) {
      // The strategy has made asks that were never stored, so it must start again from what was.
      await farm.planner.forSearch(searchId).run('forgetStrategy', searchId);
      if (error instanceof OvertakenError) return true;
      if (!(error instanceof PlannerError || error instanceof InputError)) throw error;
      farm.log.error({ err: error, searchId }, 'search failed');
      await failSearch(farm, searchId, `The next configs could not be made: ${error.message}`);
      return false;
    }
  });
}

/** Another coordinator asked first, or the search ended meanwhile. */
class OvertakenError extends Error {}
