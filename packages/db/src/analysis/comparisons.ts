import type { Config, Outcome, Problem, SearchState, SweepSettings } from '@tunefarm/plan';
import type { Queries } from '../connection.ts';
import { Prisma } from '../generated/prisma/client.ts';
import type { SearchRow } from '../searches.ts';

const searched = Prisma.sql`(settings ->> 'configs' IS NULL AND settings ->> 'purpose' IS NULL)`;

export interface Peer {
  id: number;
  modelId: string;
  state: SearchState;
  configs: SweepSettings['configs'];
  /** False where it only measured what it was given, so that its winner means little. */
  searched: boolean;
}

/**
 * The searches, on any device model, of the same kernel source on the same workload. Newest first. Another API has
 * another reference plan, so there the same inputs are enough.
 */
export function listPeers(
  db: Queries,
  { id, sweep, model, problemHash, workloadHash }: SearchRow,
): Promise<Peer[]> {
  return db.$queryRaw`
    SELECT search.id, "modelId", search.state, settings -> 'configs' AS configs, ${searched} AS searched
    FROM "Search" search JOIN "Sweep" sweep ON sweep.id = "sweepId" JOIN "DeviceModel" model ON model.id = "modelId"
    WHERE search.id = ${id} OR (
      operation = ${sweep.operation} AND "sourceHash" IS NOT DISTINCT FROM ${sweep.sourceHash}::text
      AND "problemHash" = ${problemHash} AND ("workloadHash" = ${workloadHash}::text OR (
        model.info ->> 'api' <> ${model.info.api}
        AND (workload -> 'fills')::jsonb = (SELECT (workload -> 'fills')::jsonb FROM "Search" WHERE id = ${id}))))
    ORDER BY search.id DESC`;
}

export interface Pool {
  searchIds: number[];
  family: string;
  /** The parameters that play no part in pairing. */
  ignored: string[];
}

export interface Pairing {
  count: number;
  /** Of the speeds, and of their ranks. Null where there is no spread. */
  pearson: number | null;
  spearman: number | null;
  /** A sample, which holds the fastest on each side. */
  pairs: { config: Config; aMs: number; bMs: number }[];
}

/** Pairs the two pools' best times for each config that both have timed. */
export async function pairTimes(db: Queries, a: Pool, b: Pool, sampleSize: number): Promise<Pairing> {
  // Joined by a 64-bit hash, which is several times quicker than by the values.
  const best = ({ searchIds, family, ignored }: Pool) => Prisma.sql`
    SELECT jsonb_hash_extended(config - ${ignored}::text[], 0) AS key, min("timeMs") AS ms, min(id) AS id
    FROM "Trial" WHERE "searchId" = ANY(${searchIds}::int[]) AND family = ${family} AND outcome = 'ok' GROUP BY 1`;
  // Equal times share the mean of their ranks, here doubled.
  const [pairing] = await db.$queryRaw<Pairing[]>`
    WITH pairs AS (
      SELECT key, a.id, a.ms AS "aMs", b.ms AS "bMs",
             rank() OVER (ORDER BY a.ms) + count(*) OVER (ORDER BY a.ms) AS "aRank",
             rank() OVER (ORDER BY b.ms) + count(*) OVER (ORDER BY b.ms) AS "bRank"
      FROM (${best(a)}) a JOIN (${best(b)}) b USING (key)
    ), sample AS (
      SELECT config - ${a.ignored}::text[] AS config, "aMs", "bMs" FROM (
        (SELECT id, "aMs", "bMs" FROM pairs ORDER BY "aMs" LIMIT 20)
        UNION (SELECT id, "aMs", "bMs" FROM pairs ORDER BY "bMs" LIMIT 20)
        UNION (SELECT id, "aMs", "bMs" FROM pairs ORDER BY key LIMIT ${sampleSize})
      ) chosen JOIN "Trial" USING (id)
    )
    SELECT count(*)::int, corr(1 / "aMs", 1 / "bMs") AS pearson, corr("aRank", "bRank") AS spearman,
           (SELECT coalesce(json_agg(sample ORDER BY "aMs"), '[]') FROM sample) AS pairs
    FROM pairs`;
  return pairing!;
}

export interface ConfigResult {
  modelId: string;
  configHash: string;
  trialId: number;
  sweepId: number;
  outcome: Outcome;
  timeMs: number | null;
}

/** For each config and device model, the latest result among these searches; the finals' time, if it has one. */
export function listConfigResults(db: Queries, searchIds: number[], configHashes: string[]) {
  return db.$queryRaw<ConfigResult[]>`
    SELECT DISTINCT ON ("modelId", "configHash")
           "modelId", "configHash", trial.id AS "trialId", "sweepId", outcome,
           coalesce(finalist."timeMs", trial."timeMs") AS "timeMs"
    FROM "Trial" trial JOIN "Search" search ON search.id = trial."searchId"
    LEFT JOIN "Finalist" finalist ON finalist."trialId" = trial.id
    WHERE trial."searchId" = ANY(${searchIds}::int[]) AND "configHash" = ANY(${configHashes}::text[])
      AND outcome IS NOT NULL
    ORDER BY "modelId", "configHash", trial.id DESC`;
}

export interface DriverWinner {
  /** Equal for the same kernel source and problem on the same hardware, whatever its driver. */
  subject: string;
  searchId: number;
  sweepId: number;
  kernel: string;
  problem: Problem;
  verified: boolean;
  modelId: string;
  modelName: string;
  driverVersion: string;
  config: Config;
  timeMs: number;
}

/** The latest winner of each subject under each driver, for hardware that has had several. Oldest driver first. */
export function listDriverWinners(db: Queries): Promise<DriverWinner[]> {
  return db.$queryRaw`
    SELECT * FROM (
      SELECT DISTINCT ON (subject, model.id)
             json_build_array(model.name, operation, "sourceHash", "problemHash")::text AS subject,
             search.id AS "searchId", "sweepId", kernel, problem, verified, model.id AS "modelId",
             model.name AS "modelName", model.info ->> 'driverVersion' AS "driverVersion", model."createdAt",
             config, finalist."timeMs"
      FROM "Finalist" finalist JOIN "Trial" trial ON trial.id = finalist."trialId"
      JOIN "Search" search ON search.id = finalist."searchId"
      JOIN "Sweep" sweep ON sweep.id = "sweepId" JOIN "DeviceModel" model ON model.id = "modelId"
      WHERE rank = 0 AND ${searched}
        AND model.name IN (SELECT name FROM "DeviceModel" GROUP BY name HAVING count(DISTINCT info ->> 'driverVersion') > 1)
      ORDER BY subject, model.id, search.id DESC
    ) winners ORDER BY "createdAt", "searchId"`;
}
