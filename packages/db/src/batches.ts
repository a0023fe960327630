import type { SearchState, SweepState } from '@tunefarm/plan';
import type { Narrow, Queries } from './connection.ts';
import type { DeviceState } from './devices.ts';
import type { Batch } from './generated/prisma/client.ts';

export type BatchRow = Narrow<
  Batch,
  { kind: 'trials' | 'finals' | 'probes'; state: 'queued' | 'leased' | 'closed' }
>;
export type NewBatch = Pick<BatchRow, 'searchId' | 'kind' | 'trialIds' | 'deviceId' | 'losses'>;

export async function insertBatches(db: Queries, data: NewBatch[]): Promise<BatchRow[]> {
  if (data.length === 0) return [];
  return db.$queryRaw`-- often
    INSERT INTO "Batch" ("searchId", kind, "trialIds", "deviceId", losses, "touchedAt")
    SELECT *, ${new Date()}::timestamptz FROM json_to_recordset(${JSON.stringify(data)}::json)
      AS batch("searchId" int, kind text, "trialIds" int[], "deviceId" int, losses int)
    RETURNING *`;
}

/** A batch that is or was leased, with what decides who may speak for it and whether it is still wanted. */
export type LeaseRow = BatchRow & {
  deviceId: number;
  tokenId: number;
  deviceState: DeviceState;
  searchState: SearchState;
  maxError: number | null;
  sweepId: number;
  sweepState: SweepState;
  /** Another running sweep has a search on its device model. */
  hasRival: boolean;
};

export function findLeases(db: Queries, ids: number[]): Promise<LeaseRow[]> {
  return db.$queryRaw`-- often
    SELECT batch.*, device."tokenId", device.state AS "deviceState", search.state AS "searchState",
           search."maxError", sweep.id AS "sweepId", sweep.state AS "sweepState",
           EXISTS (SELECT FROM "Sweep" rival JOIN "Search" other ON other."sweepId" = rival.id
                   WHERE rival.state = 'running' AND rival.id <> sweep.id AND other."modelId" = search."modelId"
                   OFFSET 0) AS "hasRival"
    FROM "Batch" batch
    JOIN "Device" device ON device.id = batch."deviceId"
    JOIN "Search" search ON search.id = batch."searchId"
    JOIN "Sweep" sweep ON sweep.id = search."sweepId"
    WHERE batch.id = ANY(${ids}) AND batch."jobId" IS NOT NULL`;
}

/** Those that are queued or leased. */
export async function listOpenBatches(db: Queries, searchId: number): Promise<BatchRow[]> {
  const where = { searchId, state: { in: ['queued', 'leased'] } };
  return (await db.batch.findMany({ where, orderBy: { id: 'asc' } })) as BatchRow[];
}

export async function listLeasedBatches(db: Queries, deviceId?: number): Promise<BatchRow[]> {
  return (await db.batch.findMany({ where: { state: 'leased', deviceId } })) as BatchRow[];
}

/** Leases that were not renewed, and pinned batches that their device did not fetch. */
export async function listSilentBatches(db: Queries, since: Date): Promise<BatchRow[]> {
  const held = [{ state: 'leased' }, { state: 'queued', deviceId: { not: null } }];
  return (await db.batch.findMany({ where: { OR: held, touchedAt: { lt: since } } })) as BatchRow[];
}

export interface BatchClaim {
  id: number;
  deviceId: number;
  jobId: string;
}

/** Leaves out a batch that is no longer queued, as when its job was in the queue twice. */
export function claimBatches(db: Queries, claims: BatchClaim[]): Promise<BatchRow[]> {
  const now = new Date();
  return db.$queryRaw`-- often
    UPDATE "Batch" batch
    SET state = 'leased', "deviceId" = claim."deviceId", "jobId" = claim."jobId", "touchedAt" = ${now}, "leasedAt" = ${now}
    FROM json_to_recordset(${JSON.stringify(claims)}::json) AS claim(id int, "deviceId" int, "jobId" text)
    WHERE batch.id = claim.id AND batch.id = ANY(${claims.map(({ id }) => id)}) AND state = 'queued'
    RETURNING batch.*`;
}

export async function touchBatch(db: Queries, id: number): Promise<void> {
  await db.batch.updateMany({ where: { id }, data: { touchedAt: new Date() } });
}

export async function touchAllLeases(db: Queries): Promise<void> {
  await db.batch.updateMany({ where: { state: 'leased' }, data: { touchedAt: new Date() } });
}

/** False when it was closed already. */
export async function closeBatch(db: Queries, id: number): Promise<boolean> {
  const where = { id, state: { not: 'closed' } };
  return (await db.batch.updateMany({ where, data: { state: 'closed', closedAt: new Date() } })).count > 0;
}

export async function closeQueuedBatches(db: Queries, searchId: number): Promise<void> {
  await db.batch.updateMany({ where: { searchId, state: 'queued' }, data: { state: 'closed' } });
}

/** How often this search's finals, or its probes, have ended with their agent gone. */
export async function countLosses(db: Queries, searchId: number, kind: BatchRow['kind']): Promise<number> {
  const { _max } = await db.batch.aggregate({ where: { searchId, kind }, _max: { losses: true } });
  return _max.losses ?? 0;
}

export async function setBatchLosses(db: Queries, id: number, losses: number): Promise<void> {
  await db.batch.updateMany({ where: { id }, data: { losses } });
}

export function countBatches(db: Queries, searchId: number): Promise<number> {
  return db.batch.count({ where: { searchId } });
}
