import type { Objective, Priority, SearchState, Selector } from '@tunefarm/plan';
import type { Queries } from './connection.ts';
import { probesOperation } from './sweeps.ts';

/** An unfinished search of a running sweep, as far as handing out work goes. */
export interface Claim {
  searchId: number;
  sweepId: number;
  modelId: string;
  state: SearchState;
  priority: Priority;
  selector: Selector;
  objective: Objective | null;
  needsProbes: boolean;
  /** It stands for one of the device model's own probes. */
  probesDevice: boolean;
  /** Whether its strategy may be asked for more. */
  mayAsk: boolean;
  /** Its batches in each state. */
  queued: number;
  leased: number;
}

/** Oldest first. With no device models named, those of all. */
export function listClaims(db: Queries, modelIds?: string[]): Promise<Claim[]> {
  return db.$queryRaw`-- often
    SELECT search.id AS "searchId", "sweepId", "modelId", search.state, priority, settings -> 'selector' AS selector,
           settings ->> 'objective' AS objective, "probeMs" IS NULL AS "needsProbes", asks < target AS "mayAsk",
           operation = ${probesOperation} AS "probesDevice",
           (SELECT count(*)::int FROM "Batch" WHERE "searchId" = search.id AND state = 'queued') AS queued,
           (SELECT count(*)::int FROM "Batch" WHERE "searchId" = search.id AND state = 'leased') AS leased
    FROM "Search" search JOIN "Sweep" sweep ON sweep.id = "sweepId"
    WHERE search.state IN ('searching', 'closing', 'finals') AND sweep.state = 'running'
      AND (${!modelIds} OR "modelId" = ANY(${modelIds ?? []}::text[]))
    ORDER BY search.id`;
}

/** By sweep, the milliseconds for which devices of this model have held its leases since then. */
export async function deviceTimeSince(
  db: Queries,
  modelId: string,
  since: Date,
): Promise<Map<number, number>> {
  const rows = await db.$queryRaw<{ sweepId: number; ms: number }[]>`
    SELECT "sweepId",
           1000 * sum(extract(epoch FROM coalesce("closedAt", ${new Date()}) - greatest("leasedAt", ${since})))::float8 AS ms
    FROM "Sweep" sweep
    JOIN "Search" search ON search."sweepId" = sweep.id
    JOIN "Batch" batch ON batch."searchId" = search.id
    WHERE sweep.state = 'running' AND "modelId" = ${modelId} AND "leasedAt" IS NOT NULL
      AND (batch.state = 'leased' OR (batch.state = 'closed' AND "closedAt" > ${since}))
    GROUP BY "sweepId"`;
  return new Map(rows.map(({ sweepId, ms }) => [sweepId, ms]));
}
