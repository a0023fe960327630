import type { AnySpec, Priority, SweepSettings, SweepState } from '@tunefarm/plan';
import { json, type Narrow, type Queries } from './connection.ts';
import type { Sweep } from './generated/prisma/client.ts';

export type SweepRow = Narrow<
  Omit<Sweep, 'spec'>,
  { settings: SweepSettings; state: SweepState; priority: Priority }
>;

/** A spec holds whole sources, so it is read only when it is needed. */
export const withoutSpec = { omit: { spec: true } } as const;

export type NewSweep = Pick<
  SweepRow,
  'kernel' | 'operation' | 'sourceHash' | 'settings' | 'priority' | 'networkId' | 'warnings' | 'createdBy'
> & {
  spec: AnySpec | null;
};

/** The sweeps that run a device model's probes have this operation, which no kernel can have. */
export const probesOperation = '';
const ofUsers = { operation: { not: probesOperation } };

/** The ids in use, and 0. Users' sweeps count up from 1, and those that run probes down from -1. */
export async function sweepIdRange(db: Queries): Promise<{ lowest: number; highest: number }> {
  const { _min, _max } = await db.sweep.aggregate({ _min: { id: true }, _max: { id: true } });
  return { lowest: Math.min(0, _min.id ?? 0), highest: Math.max(0, _max.id ?? 0) };
}

/** No list shows a sweep of probes, so it must leave no gap in the users' numbers. */
async function nextProbesId(tx: Queries): Promise<number> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('tunefarm probes'))`;
  return (await sweepIdRange(tx)).lowest - 1;
}

/** Needs a transaction. */
export async function insertSweep(tx: Queries, { spec, settings, ...sweep }: NewSweep): Promise<SweepRow> {
  const id = sweep.operation === probesOperation ? await nextProbesId(tx) : undefined;
  const data = { ...sweep, id, settings: json(settings), spec: spec ? json(spec) : undefined };
  return (await tx.sweep.create({ data, ...withoutSpec })) as unknown as SweepRow;
}

export async function findSweep(db: Queries, id: number): Promise<SweepRow | null> {
  return (await db.sweep.findUnique({ where: { id }, ...withoutSpec })) as SweepRow | null;
}

/** Null for a built-in kernel. */
export async function readSweepSpec(db: Queries, id: number): Promise<AnySpec | null> {
  const { spec } = await db.sweep.findUniqueOrThrow({ where: { id }, select: { spec: true } });
  return spec as AnySpec | null;
}

/** Newest first. Those that run probes are left out, unless `all` is set. */
export async function listSweeps(
  db: Queries,
  { states, before, limit, all }: { states?: SweepState[]; before?: number; limit: number; all?: boolean },
): Promise<SweepRow[]> {
  const id = before === undefined ? undefined : { lt: before };
  const where = { state: states && { in: states }, id, ...(all ? {} : ofUsers) };
  const sweeps = await db.sweep.findMany({ where, orderBy: { id: 'desc' }, take: limit, ...withoutSpec });
  return sweeps as unknown as SweepRow[];
}

/** Sweeps that were made before any device had joined. */
export async function listSweepsWithoutSearches(db: Queries): Promise<SweepRow[]> {
  const where = { state: 'running', searches: { none: {} } };
  return (await db.sweep.findMany({ where, ...withoutSpec })) as unknown as SweepRow[];
}

/** False, and nothing changes, when the sweep is in none of the states `from`. */
export async function moveSweep(
  db: Queries,
  id: number,
  from: SweepState[],
  to: SweepState,
): Promise<boolean> {
  const now = new Date();
  const { count } = await db.sweep.updateMany({
    where: { id, state: { in: from } },
    data: {
      state: to,
      pausedAt: to === 'paused' ? now : null,
      finishedAt: to === 'paused' || to === 'running' ? null : now,
    },
  });
  return count > 0;
}

export async function addSweepWarning(db: Queries, id: number, warning: string): Promise<void> {
  await db.sweep.update({ where: { id }, data: { warnings: { push: warning } }, select: { id: true } });
}

export async function setSweepPriority(db: Queries, id: number, priority: Priority): Promise<void> {
  await db.sweep.updateMany({ where: { id }, data: { priority } });
}

/** Of the spec with this name that was uploaded last. */
export async function latestSourceHash(db: Queries, operation: string): Promise<string | null> {
  const [sweep] = await db.$queryRaw<{ sourceHash: string }[]>`
    SELECT "sourceHash" FROM "Sweep"
    WHERE operation = ${operation} AND "sourceHash" IS NOT NULL AND settings ->> 'basedOn' IS NULL
    ORDER BY id DESC LIMIT 1`;
  return sweep?.sourceHash ?? null;
}

export async function countSweeps(db: Queries): Promise<Map<SweepState, number>> {
  const groups = await db.sweep.groupBy({ by: ['state'], where: ofUsers, _count: true });
  return new Map(groups.map(({ state, _count }) => [state as SweepState, _count]));
}

/** Those that ended before then. A network's sweeps count as ended when its last has. */
export async function listFinishedSweeps(db: Queries, before: Date): Promise<number[]> {
  const finishedAt = { not: null, lte: before };
  const where = {
    ...ofUsers,
    finishedAt,
    OR: [{ networkId: null }, { network: { sweeps: { every: { finishedAt } } } }],
  };
  return (await db.sweep.findMany({ where, select: { id: true }, orderBy: { id: 'asc' } })).map(
    ({ id }) => id,
  );
}

/** One at a time, so that no statement holds its locks for long. A network goes with its last sweep. */
export async function deleteSweeps(db: Queries, ids: number[]): Promise<void> {
  for (const id of ids) await db.sweep.deleteMany({ where: { id } });
  await db.network.deleteMany({ where: { sweeps: { none: {} } } });
}
