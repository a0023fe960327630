import type { Config, Outcome, PackedPlan, TrialResult } from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import { json, type Narrow, type Queries } from './connection.ts';
import type { Trial } from './generated/prisma/client.ts';
import type { SearchRow } from './searches.ts';

export type TrialRow = Narrow<Trial, { config: Config; outcome: Outcome | null }>;
export type OutcomeCounts = Partial<Record<Outcome, number>>;

export interface TrialDetailRow {
  trialId: number;
  plan: PackedPlan | null;
  result: TrialResult | null;
}

export interface Ask {
  family: string;
  config: Config;
  /** Null where the config gives no plan. */
  plan: PackedPlan | null;
}

export function configHash({ family, config }: { family: string; config: Config }): string {
  return hashJson([family, config]).slice(0, 24);
}

function pointOf({ spaces }: SearchRow, { family, config }: Ask): number[] {
  const parameters = spaces.find((space) => space.family === family)?.parameters ?? [];
  return parameters.map(({ name, values }) => values.indexOf(config[name]!));
}

/** Needs the search's lock. Returns the new trials in the order of `asks`. */
export async function insertAsks(tx: Queries, search: SearchRow, asks: Ask[]): Promise<TrialRow[]> {
  const rows = await tx.trial.createManyAndReturn({
    data: asks.map((ask, index) => ({
      searchId: search.id,
      askOrder: search.asks + 1 + index,
      family: ask.family,
      config: ask.config,
      point: pointOf(search, ask),
      configHash: configHash(ask),
      planHash: ask.plan && hashJson(ask.plan),
    })),
  });
  const trials = (rows as TrialRow[]).sort((a, b) => a.askOrder - b.askOrder);
  await tx.trialDetail.createMany({
    data: trials.map(({ id }, index) => {
      const { plan } = asks[index]!;
      return { trialId: id, plan: plan ? json(plan) : undefined };
    }),
  });
  await tx.search.updateMany({ where: { id: search.id }, data: { asks: { increment: asks.length } } });
  return trials;
}

/**
 * Needs the search's lock. Stores a result for a trial and for those that wait to share it.
 * False when the trial has a result already, or was withdrawn.
 */
export async function storeResult(
  tx: Queries,
  { searchId, trialId, deviceId }: { searchId: number; trialId: number; deviceId: number | null },
  result: TrialResult,
): Promise<boolean> {
  const [timeMs, drift] = result.outcome === 'ok' ? [result.timeMs, result.drift] : [null, 1];
  const changed = await tx.$executeRaw`
    WITH waiting AS (
      SELECT id, row_number() OVER (ORDER BY id) AS place FROM "Trial"
      WHERE "searchId" = ${searchId} AND "resultOrder" IS NULL AND (id = ${trialId} OR "reusedFromId" = ${trialId})
    ), stored AS (
      UPDATE "Trial" trial
      SET outcome = ${result.outcome}, "timeMs" = ${timeMs}, drift = ${drift}, "deviceId" = ${deviceId},
          "finishedAt" = now(), "resultOrder" = (SELECT results FROM "Search" WHERE id = ${searchId}) + place
      FROM waiting WHERE trial.id = waiting.id
    ), detailed AS (
      UPDATE "TrialDetail" SET result = ${JSON.stringify(result)}::json WHERE "trialId" IN (SELECT id FROM waiting)
    )
    UPDATE "Search"
    SET results = results + (SELECT count(*) FROM waiting), "bestMs" = least("bestMs", ${timeMs}::float8)
    WHERE id = ${searchId} AND EXISTS (SELECT FROM waiting)`;
  return changed > 0;
}

/** Needs the search's lock. A failure in the finals outweighs the earlier pass, for each trial of that plan. */
export async function overturnResult(tx: Queries, trial: TrialRow, failure: TrialResult): Promise<void> {
  const { searchId, planHash } = trial;
  await tx.trial.updateMany({
    where: { searchId, planHash },
    data: { outcome: failure.outcome, timeMs: null },
  });
  await tx.trialDetail.updateMany({
    where: { trial: { searchId, planHash } },
    data: { result: json(failure) },
  });
  const { _min } = await tx.trial.aggregate({ where: { searchId }, _min: { timeMs: true } });
  await tx.search.updateMany({ where: { id: searchId }, data: { bestMs: _min.timeMs } });
}

/** Needs the search's lock. Asks that will never run are no trials. */
export async function withdrawOpenAsks(tx: Queries, searchId: number): Promise<void> {
  await tx.trial.deleteMany({ where: { searchId, resultOrder: null } });
}

export async function keepOpenTrials(db: Queries, ids: number[]): Promise<number[]> {
  const open = await db.trial.findMany({
    where: { id: { in: ids }, resultOrder: null },
    select: { id: true },
  });
  return ids.filter((id) => open.some((trial) => trial.id === id));
}

export async function findTrials(db: Queries, ids: number[]): Promise<TrialRow[]> {
  return (await db.trial.findMany({ where: { id: { in: ids } }, orderBy: { id: 'asc' } })) as TrialRow[];
}

export async function readTrialDetails(db: Queries, ids: number[]): Promise<TrialDetailRow[]> {
  const details = await db.trialDetail.findMany({
    where: { trialId: { in: ids } },
    orderBy: { trialId: 'asc' },
  });
  return details as TrialDetailRow[];
}

/** Finished trials, in the order of their results. */
export async function listResults(
  db: Queries,
  searchId: number,
  { after = 0, limit }: { after?: number; limit?: number } = {},
): Promise<TrialRow[]> {
  const where = { searchId, resultOrder: { gt: after } };
  return (await db.trial.findMany({ where, orderBy: { resultOrder: 'asc' }, take: limit })) as TrialRow[];
}

export async function listOpenAsks(db: Queries, searchId: number): Promise<TrialRow[]> {
  const where = { searchId, resultOrder: null };
  return (await db.trial.findMany({ where, orderBy: { askOrder: 'asc' } })) as TrialRow[];
}

export async function countOutcomes(db: Queries, searchIds: number[]): Promise<Map<number, OutcomeCounts>> {
  const groups = await db.trial.groupBy({
    by: ['searchId', 'outcome'],
    where: { searchId: { in: searchIds }, outcome: { not: null } },
    _count: true,
  });
  const counts = new Map<number, OutcomeCounts>(searchIds.map((id) => [id, {}]));
  for (const group of groups) counts.get(group.searchId)![group.outcome as Outcome] = group._count;
  return counts;
}

export async function listFailures(
  db: Queries,
  searchId: number,
  { outcome, limit }: { outcome?: Outcome; limit: number },
): Promise<TrialResult[]> {
  const details = await db.trialDetail.findMany({
    where: { trial: { searchId, outcome: outcome ?? { not: 'ok' } } },
    select: { result: true },
    orderBy: { trialId: 'asc' },
    take: limit,
  });
  return details.map((detail) => detail.result as TrialResult);
}
