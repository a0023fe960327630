import {
  type BatchClaim,
  claimBatches,
  commitResults,
  type Db,
  findDevices,
  findLeases,
  findSearches,
  findUsableTokens,
  type Heartbeat,
  listClaims,
  listSweepsWithoutSearches,
  type Report,
  readVariants,
  readWorkloads,
  recordHeartbeats,
} from '@tunefarm/db';
import { shareRuns } from './share-runs.ts';

/** A device goes on measuring while its report is under way, so this wait holds nothing up. */
const storeSpacingMs = 80;

function byId<Row extends { id: number }>(find: (ids: number[]) => Promise<Row[]>) {
  return shareRuns(async (ids: number[]) => {
    const rows = new Map((await find(ids)).map((row) => [row.id, row]));
    return ids.map((id) => rows.get(id));
  });
}

/** The queries that every request of an agent makes. Requests that come together share them. */
export function createSharedQueries(db: Db) {
  return {
    token: shareRuns((secrets: string[]) => findUsableTokens(db, secrets)),
    device: byId((ids) => findDevices(db, ids)),
    lease: byId((ids) => findLeases(db, ids)),
    search: byId((ids) => findSearches(db, ids)),
    workload: byId((ids) => readWorkloads(db, ids)),
    /** In the order of the ids. */
    variants: shareRuns(async (lists: number[][]) => {
      const found = new Map((await readVariants(db, lists.flat())).map((row) => [row.trialId, row]));
      return lists.map((ids) => ids.flatMap((id) => found.get(id) ?? []));
    }),
    /** Nothing where the batch is no longer queued, or has gone to another job. */
    claim: shareRuns(async (claims: BatchClaim[]) => {
      const claimed = new Map((await claimBatches(db, claims)).map((batch) => [batch.jobId, batch]));
      return claims.map(({ jobId }) => claimed.get(jobId));
    }),
    heartbeat: shareRuns(async (beats: Heartbeat[]) => {
      const holders = await recordHeartbeats(db, beats);
      return beats.map(({ deviceId }) => ({ holdsLease: holders.has(deviceId) }));
    }),
    /** What there is to do for a device model: its searches, and the sweeps that no device has taken up. */
    work: shareRuns(async (modelIds: string[]) => {
      // In this order, a sweep that gets its searches between the two reads is in both, not in neither.
      const unclaimed = await listSweepsWithoutSearches(db);
      const claims = await listClaims(db, [...new Set(modelIds)]);
      return modelIds.map((id) => ({ unclaimed, claims: claims.filter(({ modelId }) => modelId === id) }));
    }),
    /** Each call's reports are of one search. It gets that search's progress, if anything was new. */
    store: shareRuns(async (calls: Report[][]) => {
      const progress = new Map((await commitResults(db, calls.flat())).map((search) => [search.id, search]));
      return calls.map(([first]) => first && progress.get(first.searchId));
    }, storeSpacingMs),
  };
}

export type SharedQueries = ReturnType<typeof createSharedQueries>;
