import type {
  Config,
  DeviceInfo,
  ImportedRecording,
  Outcome,
  Problem,
  SpaceSummary,
  TrialResult,
} from '@tunefarm/plan';
import { fingerprint, hashJson } from '@tunefarm/plan/hash';
import { json, type Queries } from './connection.ts';
import { findSweep } from './sweeps.ts';

/** Until the transaction ends. Two imports of one file must not both find that it is new. */
export async function lockImports(tx: Queries): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('tunefarm imports'))`;
}

/** Oldest first. */
export function listImports(db: Queries): Promise<{ sweepId: number; recordings: ImportedRecording[] }[]> {
  return db.$queryRaw`
    SELECT id AS "sweepId", settings -> 'imported' AS recordings FROM "Sweep"
    WHERE settings -> 'imported' IS NOT NULL ORDER BY id`;
}

export interface ImportedTrial {
  order: number;
  config: Config;
  point: number[];
  configHash: string;
  outcome: Outcome;
  timeMs: number | null;
  energyMj: number | undefined;
  finishedAt: string | undefined;
  /** Absent where the file has a time and no more. */
  result: TrialResult | undefined;
}

/** One family's trials for one problem on one device model. */
export interface ImportedPart {
  recording: ImportedRecording;
  info: DeviceInfo;
  flops: number | null;
  /** Imports that share it are compared as one kernel. */
  workloadHash: string;
  space: SpaceSummary;
  /** Each is a list of `ImportedTrial` as JSON, which crosses threads far faster than objects do. */
  pages: string[];
}

/** Adds the part to an imported sweep, in place of what that has for the same family, problem and device model. */
export async function storeImportedPart(tx: Queries, sweepId: number, part: ImportedPart): Promise<void> {
  const { family } = part.space;
  const searchId = await openSearch(tx, sweepId, part);
  await tx.$executeRaw`DELETE FROM "Trial" WHERE "searchId" = ${searchId} AND family = ${family}`;
  const { _max } = await tx.trial.aggregate({ where: { searchId }, _max: { resultOrder: true } });
  for (const page of part.pages)
    await insertPage(tx, { searchId, family, after: _max.resultOrder ?? 0 }, page);
  await tx.$executeRaw`
    UPDATE "Search" SET asks = last, results = trials, target = trials, "bestMs" = best, "finishedAt" = now(),
      state = CASE WHEN best IS NULL THEN 'failed' ELSE 'done' END,
      message = CASE WHEN best IS NULL THEN 'Every imported trial failed.' END
    FROM (
      SELECT max("resultOrder") AS last, count(*) AS trials, min("timeMs") AS best FROM "Trial" WHERE "searchId" = ${searchId}
    ) totals
    WHERE id = ${searchId}`;
  await noteRecording(tx, sweepId, part.recording);
}

async function openSearch(tx: Queries, sweepId: number, part: ImportedPart): Promise<number> {
  const { recording, info, flops, workloadHash, space } = part;
  const modelId = fingerprint(info);
  await tx.deviceModel.createMany({
    data: [{ id: modelId, name: recording.device, info: json(info) }],
    skipDuplicates: true,
  });
  const key = { sweepId, modelId, problemHash: hashJson(recording.problem) };
  const { id, spaces } = await tx.search.upsert({
    where: { sweepId_modelId_problemHash: key },
    create: {
      ...key,
      problem: json(recording.problem),
      workloadHash,
      spaces: [],
      verified: false,
      target: 0,
      runMs: 0,
    },
    update: {},
    select: { id: true, spaces: true },
  });
  const others = (spaces as unknown as SpaceSummary[]).filter(({ family }) => family !== space.family);
  await tx.search.updateMany({
    where: { id },
    data: { spaces: json([...others, space]), flops: flops ?? undefined },
  });
  return id;
}

async function insertPage(
  tx: Queries,
  { searchId, family, after }: { searchId: number; family: string; after: number },
  page: string,
): Promise<void> {
  await tx.$executeRaw`
    WITH given AS MATERIALIZED (
      SELECT nextval(pg_get_serial_sequence('"Trial"', 'id')) AS id, * FROM json_to_recordset(${page}::json) AS given(
        "order" int, config jsonb, point int[], "configHash" text, outcome text, "timeMs" float8, "energyMj" float8,
        "finishedAt" timestamptz, result json)
    ), trial AS (
      INSERT INTO "Trial" (id, "searchId", "askOrder", "resultOrder", family, config, point, "configHash", outcome,
                           "timeMs", "energyMj", "finishedAt")
      SELECT id, ${searchId}, "order" + ${after}::int, "order" + ${after}::int, ${family}, config, point, "configHash",
             outcome, "timeMs", "energyMj", coalesce("finishedAt", now())
      FROM given
    )
    INSERT INTO "TrialDetail" ("trialId", result) SELECT id, result FROM given WHERE result IS NOT NULL`;
}

async function noteRecording(tx: Queries, sweepId: number, recording: ImportedRecording): Promise<void> {
  const { settings } = (await findSweep(tx, sweepId))!;
  const placeOf = ({ family, device, problem }: ImportedRecording) => hashJson([family, device, problem]);
  const imported = [
    ...settings.imported!.filter((other) => placeOf(other) !== placeOf(recording)),
    recording,
  ];
  const problems = new Map<string, Problem>(imported.map(({ problem }) => [hashJson(problem), problem]));
  const timed = await tx.search.count({ where: { sweepId, state: 'done' } });
  await tx.sweep.updateMany({
    where: { id: sweepId },
    data: {
      settings: json({ ...settings, imported, problems: [...problems.values()] }),
      warnings: imported.flatMap(({ warnings }) => warnings),
      state: timed > 0 ? 'done' : 'failed',
      finishedAt: new Date(),
    },
  });
}

/** Until Postgres notices the new rows by itself, it plans queries on them as if they were few. */
export async function analyseTrials(db: Queries): Promise<void> {
  await db.$executeRaw`ANALYZE (SKIP_LOCKED) "Trial" ("searchId", family, outcome, "resultOrder")`;
}

export type ResultRow = Pick<ImportedTrial, 'config' | 'outcome' | 'timeMs'> & {
  finishedAt: string;
  result: TrialResult | null;
};

/** A family's finished trials in order. Each page is a list of `ResultRow` as JSON. */
export async function readResultPages(db: Queries, searchId: number, family: string): Promise<string[]> {
  const pages: string[] = [];
  for (let after = 0; ; ) {
    const [page] = await db.$queryRaw<{ text: string | null; last: number }[]>`
      SELECT json_agg(page ORDER BY "resultOrder")::text AS text, max("resultOrder") AS last FROM (
        SELECT "resultOrder", config, outcome, "timeMs", "finishedAt",
               (SELECT result FROM "TrialDetail" WHERE "trialId" = id) AS result
        FROM "Trial" WHERE "searchId" = ${searchId} AND family = ${family} AND "resultOrder" > ${after}
        ORDER BY "resultOrder" LIMIT 5000
      ) page`;
    if (!page?.text) return pages;
    pages.push(page.text);
    after = page.last;
  }
}
