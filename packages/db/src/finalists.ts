import type { OkResult } from '@tunefarm/plan';
import { json, type Narrow, type Queries } from './connection.ts';
import type { Finalist } from './generated/prisma/client.ts';
import type { TrialRow } from './trials.ts';

export type NewFinalist = Narrow<Finalist, { result: OkResult }>;
export type FinalistRow = NewFinalist & { trial: TrialRow };

/** The best correct trials: by time as measured, by time as corrected for drift, or by energy. */
export function listFastest(
  db: Queries,
  searchId: number,
  by: 'time' | 'corrected' | 'energy',
  limit: number,
): Promise<TrialRow[]> {
  return db.$queryRaw<TrialRow[]>`
    SELECT * FROM "Trial" WHERE "searchId" = ${searchId} AND outcome = 'ok'
    ORDER BY CASE ${by}::text WHEN 'time' THEN "timeMs" WHEN 'energy' THEN "energyMj" ELSE "timeMs" / drift END, id LIMIT ${limit}`;
}

export async function findTrialsByConfig(
  db: Queries,
  searchId: number,
  hashes: string[],
): Promise<TrialRow[]> {
  return (await db.trial.findMany({ where: { searchId, configHash: { in: hashes } } })) as TrialRow[];
}

export async function findTrialsByPlan(db: Queries, searchId: number, hashes: string[]): Promise<TrialRow[]> {
  const where = { searchId, planHash: { in: hashes }, outcome: 'ok' };
  return (await db.trial.findMany({ where, orderBy: { askOrder: 'asc' } })) as TrialRow[];
}

export async function insertFinalists(db: Queries, finalists: NewFinalist[]): Promise<void> {
  await db.finalist.createMany({ data: finalists.map((row) => ({ ...row, result: json(row.result) })) });
}

/** The winner comes first. */
export async function listFinalists(db: Queries, searchId: number): Promise<FinalistRow[]> {
  const rows = await db.finalist.findMany({
    where: { searchId },
    include: { trial: true },
    orderBy: { rank: 'asc' },
  });
  return rows as unknown as FinalistRow[];
}
