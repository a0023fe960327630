import type { Budget, TrialResult } from '@tunefarm/plan';
import type { BatchRow } from './batches.ts';
import { type Db, json, type Queries } from './connection.ts';
import type { SearchRow } from './searches.ts';
import type { TrialRow } from './trials.ts';

export interface Report {
  searchId: number;
  trialId: number;
  /** Null for a verdict of the coordinator's own. */
  deviceId: number | null;
  result: TrialResult;
}

/** Where a search stands after its latest results. */
export type Progress = Pick<SearchRow, 'id' | 'state' | 'results' | 'wrong' | 'target' | 'deadlineAt'> & {
  budget: Budget;
};

function columnsOf(result: TrialResult) {
  const error = 'error' in result ? result.error?.scaled : undefined;
  if (result.outcome !== 'ok') return { outcome: result.outcome, drift: 1, error };
  const { outcome, timeMs, drift, measurements } = result;
  return { outcome, timeMs, drift, error, energyMj: measurements.energyMj };
}

/**
 * Needs the locks of their searches. Stores each result for its trial and for those that wait to share it,
 * unless the trial has one already or was withdrawn. Returns the searches that got any.
 */
export function storeResults(tx: Queries, reports: Report[]): Promise<Progress[]> {
  const firsts = new Map(reports.toReversed().map((report) => [report.trialId, report]));
  const rows = [...firsts.values()]
    .reverse()
    .map((report, arrival) => ({ ...report, arrival, ...columnsOf(report.result) }));
  // Each lookup is a lateral subquery, so that it goes by its index however stale the tables' statistics are.
  return tx.$queryRaw`-- often
    WITH waiting AS (
      SELECT report.*, open.id, row_number() OVER (PARTITION BY "searchId" ORDER BY arrival, open.id) AS place
      FROM json_to_recordset(${JSON.stringify(rows)}::json) AS report(
        "searchId" int, "trialId" int, "deviceId" int, result json, arrival int,
        outcome text, "timeMs" float8, drift float8, error float8, "energyMj" float8)
      CROSS JOIN LATERAL (
        (SELECT id FROM (SELECT id, outcome FROM "Trial" WHERE id = report."trialId" OFFSET 0) own WHERE outcome IS NULL)
        UNION ALL
        SELECT id FROM "Trial" WHERE "searchId" = report."searchId" AND outcome IS NULL AND "reusedFromId" = report."trialId"
      ) open
    ), stored AS (
      UPDATE "Trial" trial
      SET outcome = waiting.outcome, "timeMs" = waiting."timeMs", drift = waiting.drift, error = waiting.error,
          "energyMj" = waiting."energyMj", "deviceId" = waiting."deviceId", "finishedAt" = now(),
          "resultOrder" = (SELECT results FROM "Search" WHERE id = waiting."searchId") + place
      FROM waiting WHERE trial.id = waiting.id AND trial.id = ANY(ARRAY(SELECT id FROM waiting))
    ), detailed AS (
      UPDATE "TrialDetail" detail SET result = waiting.result
      FROM waiting WHERE detail."trialId" = waiting.id AND detail."trialId" = ANY(ARRAY(SELECT id FROM waiting))
    )
    UPDATE "Search" search
    SET results = results + added.count, wrong = search.wrong + added.wrong, "bestMs" = least("bestMs", added."timeMs")
    FROM (
      SELECT "searchId", count(*), min("timeMs") AS "timeMs",
             count(*) FILTER (WHERE outcome = 'wrong-result' AND error IS NULL) AS wrong
      FROM waiting GROUP BY "searchId"
    ) added
    WHERE search.id = added."searchId"
    RETURNING search.id, state, results, search.wrong, target, "deadlineAt",
              (SELECT settings -> 'budget' FROM "Sweep" WHERE id = "sweepId") AS budget`;
}

/** Stores results of any searches in one transaction, which is on disk when this returns. */
export function commitResults(db: Db, reports: Report[]): Promise<Progress[]> {
  return db.$transaction(async (tx) => {
    // In order, so that two coordinators never wait for each other.
    const ids = [...new Set(reports.map(({ searchId }) => searchId))];
    await tx.$executeRaw`-- often
    SELECT FROM "Search" WHERE id = ANY(${ids}) ORDER BY id FOR NO KEY UPDATE`;
    return storeResults(tx, reports);
  });
}

/** Closes a lease whose trials all have results, under its search's lock. Null, and no change, for any other. */
export async function closeFinishedBatch(
  db: Db,
  { id, searchId, trialIds }: BatchRow,
): Promise<Progress | null> {
  const [progress] = await db.$queryRaw<Progress[]>`-- often
    WITH search AS (
      SELECT id, "sweepId", state, results, wrong, target, "deadlineAt" FROM "Search" WHERE id = ${searchId} FOR NO KEY UPDATE
    )
    UPDATE "Batch" batch SET state = 'closed', "closedAt" = ${new Date()}
    FROM search
    WHERE batch.id = ${id} AND batch.state = 'leased'
      AND (SELECT count(outcome) = count(*) FROM "Trial" WHERE id = ANY(${trialIds}))
    RETURNING search.id, search.state, results, wrong, target, "deadlineAt",
              (SELECT settings -> 'budget' FROM "Sweep" WHERE id = "sweepId") AS budget`;
  return progress ?? null;
}

/** Needs the search's lock. A failure in the finals outweighs the earlier pass, for each trial of that plan. */
export async function overturnResult(tx: Queries, trial: TrialRow, failure: TrialResult): Promise<void> {
  const { searchId, planHash } = trial;
  await tx.trial.updateMany({
    where: { searchId, planHash },
    data: { outcome: failure.outcome, timeMs: null, energyMj: null, error: columnsOf(failure).error ?? null },
  });
  await tx.trialDetail.updateMany({
    where: { trial: { searchId, planHash } },
    data: { result: json(failure) },
  });
  const { _min } = await tx.trial.aggregate({ where: { searchId }, _min: { timeMs: true } });
  await tx.search.updateMany({ where: { id: searchId }, data: { bestMs: _min.timeMs } });
}
