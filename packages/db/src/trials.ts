import { type Config, type Outcome, type PackedPlan, type TrialResult, workspaceBytes } from '@tunefarm/plan';
import { configHash, hashJson } from '@tunefarm/plan/hash';
import type { Narrow, Queries } from './connection.ts';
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
  predictedMs?: number;
}

function pointOf({ spaces }: SearchRow, { family, config }: Ask): number[] {
  const parameters = spaces.find((space) => space.family === family)?.parameters ?? [];
  return parameters.map(({ name, values }) => values.indexOf(config[name]!));
}

/** Needs the search's lock. Returns the new trials in the order of `asks`. */
export async function insertAsks(
  tx: Queries,
  search: SearchRow,
  asks: Ask[],
): Promise<Pick<TrialRow, 'id' | 'planHash'>[]> {
  const rows = asks.map((ask, index) => ({
    ...ask,
    askOrder: search.asks + 1 + index,
    point: pointOf(search, ask),
    configHash: configHash(ask),
    planHash: ask.plan && hashJson(ask.plan),
    workspace: ask.plan && workspaceBytes(ask.plan),
  }));
  return tx.$queryRaw`-- often
    WITH ask AS (
      SELECT * FROM json_to_recordset(${JSON.stringify(rows)}::json) AS ask(
        "askOrder" int, family text, config jsonb, point int[], "configHash" text, "planHash" text,
        workspace float8, "predictedMs" float8, plan json)
    ), trial AS (
      INSERT INTO "Trial" ("searchId", "askOrder", family, config, point, "configHash", "planHash", workspace, "predictedMs")
      SELECT ${search.id}, "askOrder", family, config, point, "configHash", "planHash", workspace, "predictedMs"
      FROM ask ORDER BY "askOrder"
      RETURNING id, "askOrder", "planHash"
    ), detail AS (
      INSERT INTO "TrialDetail" ("trialId", plan) SELECT id, plan FROM trial JOIN ask USING ("askOrder")
    ), counted AS (
      UPDATE "Search" SET asks = asks + ${asks.length} WHERE id = ${search.id}
    )
    SELECT id, "planHash" FROM trial ORDER BY "askOrder"`;
}

/** What an agent needs of these trials, in their order. */
export function readVariants(
  db: Queries,
  ids: number[],
): Promise<{ trialId: number; plan: PackedPlan; isOpen: boolean }[]> {
  return db.$queryRaw`-- often
    SELECT "trialId", plan, "resultOrder" IS NULL AS "isOpen"
    FROM "Trial" JOIN "TrialDetail" ON "trialId" = id
    WHERE id = ANY(${ids}) AND "trialId" = ANY(${ids})`;
}

type News = Pick<
  TrialRow,
  'family' | 'config' | 'askOrder' | 'resultOrder' | 'timeMs' | 'drift' | 'energyMj'
>;

/** What a strategy has not seen: later results, in order, and the open asks that another one has made. */
export function listNews(
  db: Queries,
  { id, asks }: SearchRow,
  seen: { asks: number; results: number },
): Promise<News[]> {
  return db.$queryRaw`-- often
    SELECT family, config, "askOrder", "resultOrder", "timeMs", drift, "energyMj" FROM (
      SELECT * FROM "Trial" WHERE "searchId" = ${id} AND "resultOrder" > ${seen.results}
      UNION ALL
      SELECT * FROM "Trial"
      WHERE ${asks > seen.asks} AND "searchId" = ${id} AND "resultOrder" IS NULL AND "askOrder" > ${seen.asks}
    ) news ORDER BY "resultOrder"`;
}

/** Needs the search's lock. Asks that will never run are no trials. */
export async function withdrawOpenAsks(tx: Queries, searchId: number): Promise<void> {
  await tx.trial.deleteMany({ where: { searchId, resultOrder: null } });
}

export async function keepOpenTrials(db: Queries, ids: number[]): Promise<number[]> {
  const open = await db.$queryRaw<
    { id: number }[]
  >`SELECT id FROM "Trial" WHERE id = ANY(${ids}) AND "resultOrder" IS NULL`;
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
