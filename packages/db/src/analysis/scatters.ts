import type { Queries } from '../connection.ts';
import { type Slice, timedWithin } from './slice.ts';

/** Of each family the fastest and a sample, and every trial that none beats in both time and error or workspace. */
export function listTradeOffs(db: Queries, searchId: number) {
  return db.$queryRaw<
    { id: number; family: string; timeMs: number; error: number | null; workspace: number | null }[]
  >`
    SELECT id, family, "timeMs", error, workspace FROM (
      SELECT id, family, "timeMs", error, workspace,
             row_number() OVER (PARTITION BY family ORDER BY "timeMs") AS place,
             count(*) OVER (PARTITION BY family) AS trials,
             min(error) OVER faster AS "leastError", min(workspace) OVER faster AS "leastWorkspace"
      FROM "Trial" WHERE ${timedWithin({ searchId, filters: [] })} AND (error > 0 OR workspace IS NOT NULL)
      WINDOW faster AS (ORDER BY "timeMs" ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    ) ranked
    WHERE place <= 20 OR place % (trials / 60 + 1) = 0 OR error < "leastError" OR workspace < "leastWorkspace"`;
}

/** A sample of a time model's predictions, and its relative errors as root mean squares. Null where it made none. */
export async function aggregatePredictions(db: Queries, slice: Slice) {
  const trials = await db.$queryRaw<{ id: number; predictedMs: number; timeMs: number }[]>`
    SELECT id, "predictedMs", "timeMs" FROM "Trial" WHERE ${timedWithin(slice)} AND "predictedMs" > 0
    ORDER BY "configHash" LIMIT 500`;
  if (trials.length === 0) return null;
  const [errors] = await db.$queryRaw<{ error: number; errorNearBest: number }[]>`
    SELECT sqrt(avg(square)) AS error, sqrt(avg(square) FILTER (WHERE "timeMs" <= 1.2 * best)) AS "errorNearBest"
    FROM (
      SELECT ("predictedMs" / "timeMs" - 1) ^ 2 AS square, "timeMs", min("timeMs") OVER () AS best
      FROM "Trial" WHERE ${timedWithin(slice)} AND "predictedMs" > 0
    ) trials`;
  return { trials, ...errors! };
}
