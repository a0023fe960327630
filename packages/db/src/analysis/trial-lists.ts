import type { Outcome } from '@tunefarm/plan';
import type { Queries } from '../connection.ts';
import { Prisma } from '../generated/prisma/client.ts';
import type { TrialRow } from '../trials.ts';
import { classOf, type Grouping, type Slice, timedWithin, within } from './slice.ts';

const sortColumns = {
  order: Prisma.sql`"resultOrder"`,
  time: Prisma.sql`"timeMs"`,
  outcome: Prisma.sql`outcome`,
};

export interface TrialPage {
  sort: keyof typeof sortColumns | Grouping;
  descending: boolean;
  offset: number;
  limit: number;
}

/** Failures have no time, so by time they come last either way. */
export function listTrialPage(db: Queries, slice: Slice, { sort, descending, offset, limit }: TrialPage) {
  const key = typeof sort === 'string' ? sortColumns[sort] : classOf(sort);
  const direction = descending ? Prisma.sql`DESC NULLS LAST` : Prisma.sql`ASC`;
  return db.$queryRaw<TrialRow[]>`
    SELECT * FROM "Trial" WHERE ${within(slice)}
    ORDER BY ${key} ${direction}, "resultOrder" OFFSET ${offset} LIMIT ${limit}`;
}

export async function countTrials(db: Queries, slice: Slice): Promise<number> {
  const [row] = await db.$queryRaw<{ count: number }[]>`
    SELECT count(*)::int FROM "Trial" WHERE ${within(slice)}`;
  return row!.count;
}

/** The fastest trials, and a sample of the rest. The slowest comes first. */
export function sampleTrials(db: Queries, slice: Slice, counts: { fastest: number; others: number }) {
  const timed = Prisma.sql`
    SELECT id, "resultOrder" AS "order", point, "timeMs" FROM "Trial" WHERE ${timedWithin(slice)}`;
  return db.$queryRaw<{ id: number; order: number; point: number[]; timeMs: number }[]>`
    (${timed} ORDER BY "timeMs", id LIMIT ${counts.fastest})
    UNION (${timed} ORDER BY "configHash" LIMIT ${counts.others})
    ORDER BY "timeMs" DESC, id`;
}

export interface DeviceTrial {
  id: number;
  sweepId: number;
  family: string;
  outcome: Outcome;
  timeMs: number | null;
  flops: number | null;
  verified: boolean;
  finishedAt: Date;
}

/** Looks only at the ends of the model's latest searches, so that trials need no index by device. */
export function listDeviceTrials(db: Queries, device: { id: number; modelId: string }, limit: number) {
  return db.$queryRaw<DeviceTrial[]>`
    SELECT trial.id, "sweepId", family, outcome, "timeMs", flops, verified, trial."finishedAt"
    FROM (
      SELECT id, "sweepId", flops, verified, results FROM "Search"
      WHERE "modelId" = ${device.modelId} AND results > 0 ORDER BY "finishedAt" DESC NULLS FIRST, id DESC LIMIT 20
    ) search, LATERAL (
      SELECT * FROM "Trial"
      WHERE "searchId" = search.id AND "resultOrder" > search.results - 2000
        AND "deviceId" = ${device.id} AND "reusedFromId" IS NULL
      ORDER BY "resultOrder" DESC LIMIT ${limit}
    ) trial
    ORDER BY trial."finishedAt" DESC, trial.id DESC LIMIT ${limit}`;
}
