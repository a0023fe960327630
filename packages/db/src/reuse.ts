import type { Queries } from './connection.ts';
import type { SearchRow } from './searches.ts';
import type { TrialRow } from './trials.ts';

/**
 * For each of these plans that needs no measuring, the trial that stands for it: one of this search, open
 * or finished, or else the latest result for the same workload on the same device model. A timeout holds
 * only where its deadline was at least as long, and a rejection for its error only under its own limit.
 */
export async function findReusable(
  db: Queries,
  search: SearchRow,
  planHashes: string[],
): Promise<Map<string, TrialRow>> {
  const trials = await db.$queryRaw<TrialRow[]>`-- often
    SELECT DISTINCT ON (trial."planHash") trial.*
    FROM "Trial" trial JOIN "Search" search ON search.id = trial."searchId"
    WHERE trial."planHash" = ANY(${planHashes})
      AND trial."searchId" = ANY(ARRAY(
        SELECT id FROM "Search" WHERE "modelId" = ${search.modelId} AND "workloadHash" = ${search.workloadHash}))
      AND (search.id = ${search.id}
        OR CASE trial.outcome
          WHEN 'ok' THEN (trial."energyMj" IS NOT NULL OR ${search.sweep.settings.objective !== 'energy'})
            AND (trial.error IS NOT NULL OR ${search.maxError === null})
          WHEN 'timeout' THEN search."runMs" >= ${search.runMs}
          WHEN 'wrong-result' THEN trial.error IS NULL OR trial.error > ${search.maxError}::float8
          ELSE trial.outcome IS NOT NULL END)
    ORDER BY trial."planHash", trial.outcome IS NULL, search.id = ${search.id} DESC, search.id DESC, trial.id`;
  return new Map(trials.map((trial) => [trial.planHash!, trial]));
}

export async function markReused(db: Queries, trialId: number, reusedFromId: number): Promise<void> {
  await db.trial.updateMany({ where: { id: trialId }, data: { reusedFromId } });
}

export async function countReused(db: Queries, searchIds: number[]): Promise<Map<number, number>> {
  const where = { searchId: { in: searchIds }, reusedFromId: { not: null }, outcome: { not: null } };
  const groups = await db.trial.groupBy({ by: ['searchId'], where, _count: true });
  return new Map(groups.map(({ searchId, _count }) => [searchId, _count]));
}
