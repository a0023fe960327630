import type { Budget, Layer, SkippedNode } from '@tunefarm/plan';
import { json, type Narrow, type Queries } from './connection.ts';
import type { Network } from './generated/prisma/client.ts';
import type { SweepRow } from './sweeps.ts';

export type NetworkRow = Narrow<Network, { layers: Layer[]; skipped: SkippedNode[]; budget: Budget }> & {
  sweeps: Pick<SweepRow, 'id' | 'operation' | 'state' | 'finishedAt' | 'warnings'>[];
};

const sweeps = {
  select: { id: true, operation: true, state: true, finishedAt: true, warnings: true },
  orderBy: { id: 'asc' },
} as const;

export async function insertNetwork(
  db: Queries,
  {
    layers,
    skipped,
    budget,
    ...network
  }: Pick<NetworkRow, 'name' | 'layers' | 'skipped' | 'budget' | 'createdBy'>,
): Promise<number> {
  const data = { ...network, layers: json(layers), skipped: json(skipped), budget: json(budget) };
  return (await db.network.create({ data, select: { id: true } })).id;
}

export async function findNetwork(db: Queries, id: number): Promise<NetworkRow | null> {
  return (await db.network.findUnique({ where: { id }, include: { sweeps } })) as NetworkRow | null;
}

/** Newest first. */
export async function listNetworks(db: Queries, limit: number): Promise<NetworkRow[]> {
  return (await db.network.findMany({
    include: { sweeps },
    orderBy: { id: 'desc' },
    take: limit,
  })) as unknown as NetworkRow[];
}

export interface Allotment {
  searchId: number;
  target: number;
  budgetMs: number | null;
}

/** Ends the openings of these searches, all at once. One that another coordinator has ended stays as it is. */
export async function endOpenings(db: Queries, allotments: Allotment[]): Promise<void> {
  await db.$executeRaw`
    WITH locked AS (
      SELECT id FROM "Search" WHERE id = ANY(${allotments.map(({ searchId }) => searchId)}) AND opening
      ORDER BY id FOR NO KEY UPDATE
    )
    UPDATE "Search" search SET opening = false, target = share.target, "budgetMs" = share."budgetMs"
    FROM json_to_recordset(${JSON.stringify(allotments)}::json) AS share("searchId" int, target float8, "budgetMs" float8)
    WHERE search.id = share."searchId" AND search.id IN (SELECT id FROM locked)`;
}

/** Each search's winner, or until it has one, its fastest trial. */
export function listLeaders(
  db: Queries,
  searchIds: number[],
): Promise<{ searchId: number; trialId: number; family: string; timeMs: number }[]> {
  return db.$queryRaw`
    SELECT DISTINCT ON (trial."searchId") trial."searchId", trial.id AS "trialId", family,
           coalesce(finalist."timeMs", trial."timeMs") AS "timeMs"
    FROM "Trial" trial LEFT JOIN "Finalist" finalist ON finalist."trialId" = trial.id
    WHERE trial."searchId" = ANY(${searchIds}) AND outcome = 'ok'
    ORDER BY trial."searchId", finalist.rank, trial."timeMs"`;
}
