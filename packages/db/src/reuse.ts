import type { Queries } from './connection.ts';
import type { SearchRow } from './searches.ts';
import type { TrialRow } from './trials.ts';

/**
 * For each of these plans that needs no measuring, the trial that stands for it: one of this search, open
 * or finished, or else the latest result for the same workload on the same device model. A timeout holds
 * only where its deadline was at least as long.
 */
export async function findReusable(
  db: Queries,
  search: SearchRow,
  planHashes: string[],
): Promise<Map<string, TrialRow>> {
  const trials = await db.$queryRaw<TrialRow[]>`
    SELECT DISTINCT ON (trial."planHash") trial.*
    FROM "Trial" trial JOIN "Search" search ON search.id = trial."searchId"
    WHERE trial."planHash" = ANY(${planHashes})
      AND search."modelId" = ${search.modelId} AND search."workloadHash" = ${search.workloadHash}
      AND (search.id = ${search.id}
        OR trial.outcome <> 'timeout'
        OR (trial.outcome = 'timeout' AND search."runMs" >= ${search.runMs}))
    ORDER BY trial."planHash", trial.outcome IS NULL, search.id = ${search.id} DESC, search.id DESC, trial.id`;
  return new Map(trials.map((trial) => [trial.planHash!, trial]));
}

export async function markReused(db: Queries, trialId: number, reusedFromId: number): Promise<void> {
  await db.trial.updateMany({ where: { id: trialId }, data: { reusedFromId } });
}

export async function countReused(db: Queries, searchId: number): Promise<number> {
  return db.trial.count({ where: { searchId, reusedFromId: { not: null }, resultOrder: { not: null } } });
}
