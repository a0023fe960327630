import type { PackedWorkload, Problem, SearchState, SpaceSummary, TransferSource } from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import { type Db, json, type Narrow, type Queries } from './connection.ts';
import type { ModelRow } from './devices.ts';
import type { Search } from './generated/prisma/client.ts';
import { type SweepRow, withoutSpec } from './sweeps.ts';

export type SearchRow = Narrow<
  Omit<Search, 'workload'>,
  {
    problem: Problem;
    spaces: SpaceSummary[];
    sources: TransferSource[];
    state: SearchState;
    sweep: SweepRow;
    model: ModelRow;
  }
>;

export const openSearchStates: SearchState[] = ['searching', 'closing', 'finals'];

const shape = { include: { sweep: withoutSpec, model: true }, omit: { workload: true } } as const;

export type NewSearch = Pick<
  SearchRow,
  'modelId' | 'problem' | 'flops' | 'spaces' | 'state' | 'message' | 'target' | 'runMs'
> & { workload: PackedWorkload | null };

export async function insertSearches(db: Queries, sweepId: number, searches: NewSearch[]): Promise<void> {
  const data = searches.map(({ workload, spaces, ...search }) => ({
    ...search,
    sweepId,
    spaces: json(spaces),
    problemHash: hashJson(search.problem),
    workload: workload ? json(workload) : undefined,
    workloadHash: workload && hashJson(workload),
    verified: workload?.reference !== null,
  }));
  await db.search.createMany({ data, skipDuplicates: true });
}

export async function findSearch(db: Queries, id: number): Promise<SearchRow | null> {
  return (await db.search.findUnique({ where: { id }, ...shape })) as SearchRow | null;
}

export async function readWorkload(db: Queries, searchId: number): Promise<PackedWorkload> {
  const search = await db.search.findUniqueOrThrow({ where: { id: searchId }, select: { workload: true } });
  return search.workload as PackedWorkload;
}

export async function listSearches(db: Queries, sweepIds: number[]): Promise<SearchRow[]> {
  const where = { sweepId: { in: sweepIds } };
  return (await db.search.findMany({ where, orderBy: { id: 'asc' }, ...shape })) as unknown as SearchRow[];
}

/** The unfinished searches of running sweeps, oldest first. */
export async function listOpenSearches(db: Queries, modelId?: string): Promise<SearchRow[]> {
  const where = { modelId, state: { in: openSearchStates }, sweep: { state: 'running' } };
  return (await db.search.findMany({ where, orderBy: { id: 'asc' }, ...shape })) as unknown as SearchRow[];
}

/** Runs a transaction that no other change to this search, its trials or its batches overlaps. */
export function withSearchLocked<T>(
  db: Db,
  id: number,
  change: (tx: Queries, search: SearchRow) => Promise<T>,
): Promise<T> {
  return db.$transaction(async (tx) => {
    await tx.$queryRaw`SELECT id FROM "Search" WHERE id = ${id} FOR NO KEY UPDATE`;
    const search = await tx.search.findUniqueOrThrow({ where: { id }, ...shape });
    return change(tx, search as unknown as SearchRow);
  });
}

export async function updateSearch(
  db: Queries,
  id: number,
  change: Partial<
    Pick<SearchRow, 'state' | 'message' | 'target' | 'sources' | 'startedAt' | 'deadlineAt' | 'finishedAt'>
  >,
): Promise<void> {
  await db.search.updateMany({
    where: { id },
    data: { ...change, sources: change.sources && json(change.sources) },
  });
}

/** Gives back to budgets in time what a pause took. Call it while the sweep is still paused. */
export async function extendDeadlinesByPause(db: Queries, sweepId: number): Promise<void> {
  await db.$executeRaw`
    UPDATE "Search" SET "deadlineAt" = "deadlineAt" + (${new Date()}::timestamptz - sweep."pausedAt")
    FROM "Sweep" sweep
    WHERE sweep.id = ${sweepId} AND sweep.state = 'paused' AND "sweepId" = sweep.id AND "deadlineAt" IS NOT NULL`;
}
