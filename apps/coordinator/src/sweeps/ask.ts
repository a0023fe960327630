import {
  type BatchRow,
  findReusable,
  findSearch,
  insertAsks,
  insertBatches,
  listDevices,
  listOpenAsks,
  listResults,
  markReused,
  type Queries,
  readTrialDetails,
  type SearchRow,
  storeFiles,
  storeResult,
  type TrialRow,
  updateSearch,
} from '@tunefarm/db';
import { InputError } from '@tunefarm/plan';
import { isAvailable, mayServe } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { PlannerError } from '../planner/client.ts';
import type { Cursor, History, Proposal } from '../planner/strategies.ts';
import { failureWithoutRun } from './failure.ts';
import { changeSearch, failSearch } from './life-cycle.ts';
import { loadPriors } from './priors.ts';
import { kernelOf } from './request.ts';

/** A strategy that learns chooses better in small steps; builds go faster in large ones. */
const learningBatch = 4;
const blindBatch = 48;

async function batchSize(farm: Farm, search: SearchRow): Promise<number> {
  const left = search.target - search.asks;
  const devices = (await listDevices(farm.db, search.modelId)).filter(
    (device) => isAvailable(farm, device) && mayServe(device, search),
  );
  const { strategy, budget, configs } = search.sweep.settings;
  const valid = search.spaces.reduce((sum, space) => sum + space.valid, 0);
  const triesAll =
    budget.trials !== undefined && budget.trials >= valid && !budget.timeMs && !budget.patience;
  const blind = strategy === 'exhaustive' || strategy === 'random' || triesAll || configs !== null;
  // Half a share each, so that devices that are slower or come later end at about the same time.
  const share = devices.length > 1 ? Math.ceil(left / (2 * devices.length)) : left;
  return Math.min(share, blind ? blindBatch : learningBatch);
}

async function readHistory(db: Queries, search: SearchRow, seen: Cursor): Promise<History> {
  // In this order, a trial that finishes between the two reads is in both, not in neither.
  const open = await listOpenAsks(db, search.id);
  const results = await listResults(db, search.id, { after: seen.results });
  const unseen = new Map(
    [...open, ...results].filter((t) => t.askOrder > seen.asks).map((t) => [t.askOrder, t]),
  );
  return {
    asks: [...unseen.values()]
      .sort((a, b) => a.askOrder - b.askOrder)
      .map(({ family, config }) => ({ family, config })),
    results: results.map(({ family, config, timeMs, drift }) => ({
      family,
      config,
      timeMs: timeMs && timeMs / drift,
    })),
    cursor: { asks: search.asks, results: results.at(-1)?.resultOrder ?? seen.results },
  };
}

async function propose(farm: Farm, search: SearchRow) {
  let seen = await farm.planner.run('strategyCursor', search.id);
  if (!seen) {
    const { strategy, seed, budget, edits, configs } = search.sweep.settings;
    await farm.planner.run('startStrategy', search.id, {
      kernel: await kernelOf(farm, search.sweep),
      problem: search.problem,
      device: search.model.info,
      spaces: search.spaces,
      priors: await loadPriors(farm.db, search),
      budget: budget.trials,
      strategy,
      seed,
      edits,
      configs,
    });
    seen = { asks: 0, results: 0 };
  }
  return farm.planner.run(
    'propose',
    search.id,
    await readHistory(farm.db, search, seen),
    await batchSize(farm, search),
  );
}

/** Stores asks, answers those that need no device, and returns the ids of the rest. */
async function storeAsks(tx: Queries, search: SearchRow, proposals: Proposal[]): Promise<number[]> {
  const trials = await insertAsks(tx, search, proposals);
  const hashes = trials.flatMap((trial) => trial.planHash ?? []);
  const reusable = search.sweep.settings.fresh
    ? new Map<string, TrialRow>()
    : await findReusable(tx, search, hashes);
  const toMeasure: number[] = [];
  for (const [index, trial] of trials.entries()) {
    const proposal = proposals[index]!;
    const target = { searchId: search.id, trialId: trial.id };
    const original = reusable.get(trial.planHash ?? '');
    if (proposal.plan === null) {
      await storeResult(
        tx,
        { ...target, deviceId: null },
        failureWithoutRun('launch-error', proposal.refusal),
      );
    } else if (!original || original.id === trial.id) {
      toMeasure.push(trial.id);
    } else {
      await markReused(tx, trial.id, original.id);
      const [detail] = await readTrialDetails(tx, [original.id]);
      if (detail?.result) await storeResult(tx, { ...target, deviceId: original.deviceId }, detail.result);
    }
  }
  return toMeasure;
}

/**
 * Asks the strategy for one batch, and queues it. Asks are made only when a device wants work, so that
 * each is made with every result that there is. False when there is nothing left to ask for.
 */
export function askForBatch(farm: Farm, searchId: number): Promise<boolean> {
  return farm.inTurn(`ask-${searchId}`, async () => {
    const search = await findSearch(farm.db, searchId);
    if (search?.state !== 'searching' || search.sweep.state !== 'running' || search.asks >= search.target)
      return false;
    try {
      const answer = await propose(farm, search);
      if (!answer) return true;
      await storeFiles(farm.db, answer.sources);
      let batches: BatchRow[] = [];
      await changeSearch(farm, searchId, async (tx, current) => {
        if (current.asks !== search.asks || current.state !== 'searching') throw new OvertakenError();
        const exhausted = answer.proposals.length === 0;
        await updateSearch(tx, searchId, {
          sources: answer.transfer,
          target: exhausted ? current.asks : undefined,
        });
        const trialIds = await storeAsks(tx, current, answer.proposals);
        if (trialIds.length === 0) return;
        batches = await insertBatches(tx, [
          { searchId, kind: 'trials', trialIds, deviceId: null, losses: 0 },
        ]);
      });
      for (const batch of batches) await farm.queues.add(batch);
      return true;
    } catch (error) {
      // The strategy has made asks that were never stored, so it must start again from what was.
      await farm.planner.run('forgetStrategy', searchId);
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
