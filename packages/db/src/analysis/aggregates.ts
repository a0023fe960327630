import type { Outcome } from '@tunefarm/plan';
import type { Queries } from '../connection.ts';
import { classOf, type Grouping, type Slice, timedWithin, within } from './slice.ts';

export interface HeatmapCell {
  x: number;
  y: number;
  trials: number;
  timed: number;
  /** Null where every trial failed. */
  bestMs: number | null;
}

export function aggregateCells(db: Queries, slice: Slice, x: Grouping, y: Grouping): Promise<HeatmapCell[]> {
  const columns = x.classes.reduce((most, each) => Math.max(most, each), 0) + 1;
  // One integer key hashes faster than two. OFFSET 0 keeps the planner from sorting the trials instead.
  return db.$queryRaw`
    SELECT cell % ${columns}::int AS x, cell / ${columns}::int AS y,
           count(*)::int AS trials, count("timeMs")::int AS timed, min("timeMs") AS "bestMs"
    FROM (
      SELECT ${classOf(y)} * ${columns}::int + ${classOf(x)} AS cell, "timeMs"
      FROM "Trial" WHERE ${within(slice)} OFFSET 0
    ) trials
    WHERE cell IS NOT NULL GROUP BY cell ORDER BY cell`;
}

/** Bins of equal width in speed, from the slowest trial's to the fastest's. Null when nothing is timed. */
export async function aggregateSpeeds(db: Queries, slice: Slice, bins: number) {
  const [range] = await db.$queryRaw<{ slowestMs: number | null; fastestMs: number }[]>`
    SELECT max("timeMs") AS "slowestMs", min("timeMs") AS "fastestMs" FROM "Trial" WHERE ${timedWithin(slice)}`;
  if (!range?.slowestMs) return null;
  const { slowestMs, fastestMs } = range;
  const count = slowestMs === fastestMs ? 1 : bins;
  const width = (1 / fastestMs - 1 / slowestMs) / count || 1;
  const rows = await db.$queryRaw<{ bin: number; trials: number }[]>`
    SELECT least(greatest(floor((1 / "timeMs" - ${1 / slowestMs}::float8) / ${width}::float8), 0), ${count - 1}::int)::int AS bin,
           count(*)::int AS trials
    FROM "Trial" WHERE ${timedWithin(slice)} GROUP BY 1`;
  const counts = Array.from({ length: count }, (_, bin) => rows.find((row) => row.bin === bin)?.trials ?? 0);
  return { slowestMs, fastestMs, counts };
}

/** The trials that were faster than all before them. */
export function listRecords(db: Queries, slice: Slice) {
  return db.$queryRaw<{ id: number; order: number; timeMs: number }[]>`
    SELECT id, "resultOrder" AS "order", "timeMs" FROM (
      SELECT id, "resultOrder", "timeMs",
             min("timeMs") OVER (ORDER BY "resultOrder" ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS earlier
      FROM "Trial" WHERE ${timedWithin(slice)}
    ) trials
    WHERE earlier IS NULL OR "timeMs" < earlier ORDER BY "resultOrder"`;
}

export interface ValueMoments {
  /** The parameter's place in a point. */
  place: number;
  trials: number;
  mean: number;
  variance: number;
}

/** The log times of each value of each parameter, over a sample: hashes are as good as random. */
export function aggregateMoments(db: Queries, slice: Slice, sampleSize: number): Promise<ValueMoments[]> {
  return db.$queryRaw`
    SELECT (place - 1)::int AS place, count(*)::int AS trials, avg(log) AS mean, var_pop(log) AS variance
    FROM (
      SELECT point, ln("timeMs") AS log FROM "Trial" WHERE ${timedWithin(slice)}
      ORDER BY "configHash" LIMIT ${sampleSize}
    ) sample, unnest(point) WITH ORDINALITY AS choice(value, place)
    GROUP BY place, value`;
}

/** The fastest family comes first. */
export function aggregateFamilies(db: Queries, searchId: number) {
  return db.$queryRaw<
    { family: string; trials: number; timed: number; bestMs: number | null; medianMs: number | null }[]
  >`
    SELECT family, count(*)::int AS trials, count("timeMs")::int AS timed, min("timeMs") AS "bestMs",
           percentile_cont(0.5) WITHIN GROUP (ORDER BY "timeMs") AS "medianMs"
    FROM "Trial" WHERE ${within({ searchId, filters: [] })} GROUP BY family ORDER BY "bestMs", family`;
}

/** Numbers, and the names that drivers give their temporary files. */
const incidentals = String.raw`\S*[/\\]\S*|-?\m(0x[0-9a-fA-F]+|[0-9][0-9.,]*(e[-+]?[0-9]+)?)`;

/** Failures whose messages start with the same line, but for its numbers, have one cause. Commonest first. */
export function aggregateFailures(db: Queries, slice: Slice, limit: number) {
  return db.$queryRaw<{ outcome: Outcome; trials: number; exampleId: number; message: string }[]>`
    SELECT outcome, trials, "exampleId", coalesce(result ->> 'message', '') AS message
    FROM (
      SELECT outcome, count(*)::int AS trials, min(id) AS "exampleId"
      FROM "Trial" LEFT JOIN "TrialDetail" ON "trialId" = id
      WHERE ${within(slice)} AND outcome <> 'ok'
      GROUP BY outcome, regexp_replace(split_part(result ->> 'message', chr(10), 1), ${incidentals}, '#', 'g')
      ORDER BY trials DESC, "exampleId" LIMIT ${limit}
    ) causes LEFT JOIN "TrialDetail" ON "trialId" = "exampleId"
    ORDER BY trials DESC, "exampleId"`;
}
