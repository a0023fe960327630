import {
  type BatchRow,
  findTrials,
  findTrialsByConfig,
  insertFinalists,
  listFastest,
  overturnResult,
  type Queries,
  type SearchRow,
  type TrialRow,
} from '@tunefarm/db';
import {
  InputError,
  median,
  medianInterval,
  type OkResult,
  rankInterleaved,
  type TrialResult,
} from '@tunefarm/plan';
import { configHash } from '@tunefarm/plan/hash';
import { endSearch } from './life-cycle.ts';
import { costOf, minimisesEnergy } from './objective.ts';
import { withinErrorLimit } from './verdicts.ts';

// A trial's time is noisy, so whatever is near the best gets a second hearing, and the next two get one
// even from further off.
const most = 5;
const near = 1.25;
const fewest = 3;
const far = 2;

const distinctPlans = (trials: TrialRow[]) =>
  trials.filter((trial, index) => trials.findIndex((other) => other.planHash === trial.planHash) === index);

function contenders(fastestFirst: TrialRow[], timeOf: (trial: TrialRow) => number): TrialRow[] {
  return distinctPlans(fastestFirst)
    .filter((trial, place) => timeOf(trial) <= timeOf(fastestFirst[0]!) * (place < fewest ? far : near))
    .slice(0, most);
}

/** The first family's default config, where it is correct. */
async function defaultTrial(db: Queries, search: SearchRow): Promise<TrialRow | undefined> {
  const space = search.spaces.find(({ defaultConfig }) => defaultConfig !== null)!;
  const hash = configHash({ family: space.family, config: space.defaultConfig! });
  return (await findTrialsByConfig(db, search.id, [hash])).find((trial) => trial.outcome === 'ok');
}

/** The best by the objective, and the default. Times count as measured and as corrected, since either may mislead. */
export async function chooseFinalists(db: Queries, search: SearchRow): Promise<number[]> {
  const forEnergy = minimisesEnergy(search);
  const leaders = await listFastest(db, search.id, forEnergy ? 'energy' : 'corrected', 200);
  const byCost = contenders(leaders, (trial) => costOf(search, trial) ?? Number.MAX_VALUE);
  const byTime = forEnergy
    ? []
    : contenders(await listFastest(db, search.id, 'time', 200), (trial) => trial.timeMs!);
  const fallback = await defaultTrial(db, search);
  const chosen = [...byCost, ...byTime.slice(0, fewest), ...(fallback ? [fallback] : [])];
  return distinctPlans(chosen).map((trial) => trial.id);
}

/** Needs the search's lock. If a finalist fails now, it is out, and the finals are held again without it. */
export async function storeFinals(
  tx: Queries,
  search: SearchRow,
  batch: BatchRow,
  reported: TrialResult[],
): Promise<void> {
  const results = reported.map((result) => withinErrorLimit(result, search.maxError));
  if (results.length !== batch.trialIds.length) {
    throw new InputError(
      `These finals have ${batch.trialIds.length} variants, but ${results.length} results came.`,
    );
  }
  const rows = await findTrials(tx, batch.trialIds);
  const trials = batch.trialIds.map((id) => rows.find((trial) => trial.id === id)!);
  const passed = results.filter((result): result is OkResult => result.outcome === 'ok');
  if (passed.length < results.length) {
    for (const [index, result] of results.entries()) {
      if (result.outcome === 'ok') continue;
      const notes = [...result.notes, 'It passed its first trial, and failed in the finals.'];
      await overturnResult(tx, trials[index]!, { ...result, notes });
    }
    return;
  }
  const defaultPlan = (await defaultTrial(tx, search))?.planHash;
  const forEnergy = minimisesEnergy(search);
  if (forEnergy && passed.some(({ energySamples }) => !energySamples?.length)) {
    return endSearch(
      tx,
      search.id,
      'failed',
      'The device measured no energy in the finals, so there is no winner.',
    );
  }
  const standings = rankInterleaved(
    passed.map((result) => (forEnergy ? result.energySamples! : result.samples)),
  );
  const finalists = standings.map(({ index, ratio, tied }, rank) => {
    const result = passed[index]!;
    const { low, high } = medianInterval(result.samples);
    return {
      trialId: trials[index]!.id,
      searchId: search.id,
      deviceId: batch.deviceId!,
      rank,
      timeMs: median(result.samples),
      lowMs: low,
      highMs: high,
      energyMj: forEnergy ? median(result.energySamples!) : null,
      ratio,
      tied,
      isDefault: trials[index]!.planHash === defaultPlan,
      result,
    };
  });
  await insertFinalists(tx, finalists);
  await endSearch(tx, search.id, 'done', search.message);
}
