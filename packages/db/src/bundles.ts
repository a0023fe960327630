import { json, type Narrow, type Queries } from './connection.ts';
import type { Bundle } from './generated/prisma/client.ts';
import { type SweepRow, withoutSpec } from './sweeps.ts';

export interface BundleSummary {
  checksum: string;
  operations: string[];
  /** The device models' names. */
  models: string[];
  problems: number;
  /** False when any result is unverified. */
  verified: boolean;
  bytes: number;
}

export type BundleRow = Narrow<Bundle, { summary: BundleSummary }>;

/** False, and nothing changes, when that version is taken. */
export async function insertBundle(db: Queries, bundle: Omit<BundleRow, 'createdAt'>): Promise<boolean> {
  const data = [{ ...bundle, summary: json(bundle.summary) }];
  return (await db.bundle.createMany({ data, skipDuplicates: true })).count > 0;
}

export async function findBundle(
  db: Queries,
  name: string,
  version: number | 'latest',
): Promise<BundleRow | null> {
  const where = { name, version: version === 'latest' ? undefined : version };
  return (await db.bundle.findFirst({ where, orderBy: { version: 'desc' } })) as BundleRow | null;
}

/** By name, and newest first. */
export async function listBundles(db: Queries): Promise<BundleRow[]> {
  return (await db.bundle.findMany({
    orderBy: [{ name: 'asc' }, { version: 'desc' }],
  })) as unknown as BundleRow[];
}

/** The last sweep to have ended with a winner, of those that searched: cross-trials, checks and imports do not. */
export async function latestTunedSweepId(db: Queries, kernel: string | null = null): Promise<number | null> {
  const [sweep] = await db.$queryRaw<{ id: number }[]>`
    SELECT id FROM "Sweep" sweep
    WHERE state = 'done' AND settings ->> 'purpose' IS NULL AND settings ->> 'imported' IS NULL
      AND (${kernel}::text IS NULL OR ${kernel}::text IN (kernel, operation))
      AND EXISTS (SELECT FROM "Search" WHERE "sweepId" = sweep.id AND state = 'done')
    ORDER BY "finishedAt" DESC, id DESC LIMIT 1`;
  return sweep?.id ?? null;
}

/** Of the spec with this name that was uploaded last. */
export async function latestSpecSweepId(db: Queries, operation: string): Promise<number | null> {
  const [sweep] = await db.$queryRaw<{ id: number | null }[]>`
    SELECT max(id) AS id FROM "Sweep"
    WHERE operation = ${operation} AND "sourceHash" IS NOT NULL AND settings ->> 'basedOn' IS NULL`;
  return sweep?.id ?? null;
}

/** Those that were made for the configs of these sweeps, and were not cancelled. */
export async function listCrossTrialSweeps(db: Queries, basedOn: number[]): Promise<SweepRow[]> {
  const found = await db.$queryRaw<{ id: number }[]>`
    SELECT id FROM "Sweep"
    WHERE settings ->> 'purpose' = 'cross-trials' AND (settings ->> 'basedOn')::int = ANY(${basedOn})
      AND state <> 'cancelled'`;
  const where = { id: { in: found.map(({ id }) => id) } };
  return (await db.sweep.findMany({
    where,
    orderBy: { id: 'asc' },
    ...withoutSpec,
  })) as unknown as SweepRow[];
}

/**
 * For each kernel, problem and device model, the newest search that has a winner or is still looking for one.
 * One that only measured chosen configs counts where there is no other.
 */
export async function listNewestSearchIds(db: Queries): Promise<number[]> {
  const searches = await db.$queryRaw<{ id: number }[]>`
    SELECT coalesce(max(search.id) FILTER (WHERE sweep.settings ->> 'configs' IS NULL), max(search.id)) AS id
    FROM "Search" search JOIN "Sweep" sweep ON sweep.id = search."sweepId"
    WHERE search.state NOT IN ('failed', 'cancelled') AND sweep.settings ->> 'purpose' IS NULL
    GROUP BY sweep.operation, search."problemHash", search."modelId" ORDER BY 1`;
  return searches.map(({ id }) => id);
}
