import type {
  PackedWorkload,
  Problem,
  Profile,
  SearchState,
  SpaceSummary,
  TransferSource,
} from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import { type Db, json, type Narrow, type Queries } from './connection.ts';
import type { ModelRow } from './devices.ts';
import { Prisma, type Search } from './generated/prisma/client.ts';
import { selectJoined } from './joined.ts';
import { type SweepRow, withoutSpec } from './sweeps.ts';

export type SearchRow = Narrow<
  Omit<Search, 'workload'>,
  {
    problem: Problem;
    spaces: SpaceSummary[];
    profile: Profile | null;
    sources: TransferSource[];
    probeMs: Record<string, Record<string, number>> | null;
    state: SearchState;
    sweep: SweepRow;
    model: ModelRow;
  }
>;

export const openSearchStates: SearchState[] = ['searching', 'closing', 'finals'];

const shape = { include: { sweep: withoutSpec, model: true }, omit: { workload: true } } as const;

export type NewSearch = Pick<
  SearchRow,
  | 'modelId'
  | 'problem'
  | 'flops'
  | 'spaces'
  | 'state'
  | 'message'
  | 'target'
  | 'opening'
  | 'budgetMs'
  | 'runMs'
  | 'maxError'
> & { workload: PackedWorkload | null; needsProbes: boolean; profile?: Profile };

export async function insertSearches(db: Queries, sweepId: number, searches: NewSearch[]): Promise<void> {
  const data = searches.map(({ workload, spaces, needsProbes, profile, ...search }) => ({
    ...search,
    probeMs: needsProbes ? Prisma.DbNull : {},
    sweepId,
    spaces: json(spaces),
    profile: profile && json(profile),
    problemHash: hashJson(search.problem),
    workload: workload ? json(workload) : undefined,
    workloadHash: workload && hashJson(workload),
    verified: workload?.reference !== null,
  }));
  await db.search.createMany({ data, skipDuplicates: true });
}

async function selectSearch(db: Queries, clauses: Prisma.Sql): Promise<SearchRow | null> {
  return (
    (await selectJoined<SearchRow>(db, 'Search', { sweep: 'Sweep', model: 'DeviceModel' }, clauses))[0] ??
    null
  );
}

export function findSearch(db: Queries, id: number): Promise<SearchRow | null> {
  return selectSearch(db, Prisma.sql`WHERE own.id = ${id}`);
}

export function findSearches(db: Queries, ids: number[]): Promise<SearchRow[]> {
  return selectJoined(
    db,
    'Search',
    { sweep: 'Sweep', model: 'DeviceModel' },
    Prisma.sql`WHERE own.id = ANY(${ids})`,
  );
}

export function readWorkloads(
  db: Queries,
  ids: number[],
): Promise<{ id: number; workload: PackedWorkload }[]> {
  return db.$queryRaw`-- often
    SELECT id, workload FROM "Search" WHERE id = ANY(${ids})`;
}

export async function listSearches(db: Queries, sweepIds: number[]): Promise<SearchRow[]> {
  const where = { sweepId: { in: sweepIds } };
  return (await db.search.findMany({ where, orderBy: { id: 'asc' }, ...shape })) as unknown as SearchRow[];
}

export async function listSearchStates(
  db: Queries,
  sweepId: number,
): Promise<Pick<SearchRow, 'id' | 'state'>[]> {
  const searches = await db.search.findMany({ where: { sweepId }, select: { id: true, state: true } });
  return searches as Pick<SearchRow, 'id' | 'state'>[];
}

/** Changes whenever the sweep moves on. */
export async function sweepRevision(db: Queries, sweepId: number): Promise<string> {
  const [row] = await db.$queryRaw<{ revision: string }[]>`
    SELECT sweep.state || sweep.priority || md5(coalesce(string_agg(search.state || results, ',' ORDER BY search.id), ''))
      AS revision
    FROM "Sweep" sweep LEFT JOIN "Search" search ON search."sweepId" = sweep.id
    WHERE sweep.id = ${sweepId} GROUP BY sweep.id`;
  return row?.revision ?? '';
}

/** Those whose budget in time has run out, and that have not noticed. */
export async function listOverdueSearches(db: Queries): Promise<number[]> {
  const where = { state: 'searching', deadlineAt: { lte: new Date() }, sweep: { state: 'running' } };
  return (await db.search.findMany({ where, select: { id: true } })).map(({ id }) => id);
}

/** Runs a transaction that no other change to this search, its trials or its batches overlaps. Null if it is gone. */
export function withSearchLocked<T>(
  db: Db,
  id: number,
  change: (tx: Queries, search: SearchRow) => Promise<T>,
): Promise<T | null> {
  return db.$transaction(async (tx) => {
    const search = await selectSearch(tx, Prisma.sql`WHERE own.id = ${id} FOR NO KEY UPDATE OF own`);
    return search && change(tx, search);
  });
}

export async function updateSearch(
  db: Queries,
  id: number,
  change: Partial<
    Pick<
      SearchRow,
      'state' | 'message' | 'target' | 'sources' | 'probeMs' | 'startedAt' | 'deadlineAt' | 'finishedAt'
    >
  >,
): Promise<void> {
  await db.search.updateMany({
    where: { id },
    data: {
      ...change,
      sources: change.sources && json(change.sources),
      probeMs: change.probeMs ?? undefined,
    },
  });
}

/** Gives back to budgets in time what a pause took. Call it while the sweep is still paused. */
export async function extendDeadlinesByPause(db: Queries, sweepId: number): Promise<void> {
  await db.$executeRaw`
    UPDATE "Search" SET "deadlineAt" = "deadlineAt" + (${new Date()}::timestamptz - sweep."pausedAt")
    FROM "Sweep" sweep
    WHERE sweep.id = ${sweepId} AND sweep.state = 'paused' AND "sweepId" = sweep.id AND "deadlineAt" IS NOT NULL`;
}
