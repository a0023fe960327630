import type { ProbeReport, Problem } from '@tunefarm/plan';
import { json, type Queries } from './connection.ts';

/** By plan hash, those of these probes that have run on the device model. */
export async function readProbeTimes(
  db: Queries,
  modelId: string,
  hashes: string[],
): Promise<Map<string, number>> {
  const probes = await db.probe.findMany({ where: { modelId, planHash: { in: hashes } } });
  return new Map(probes.map(({ planHash, timeMs }) => [planHash, timeMs]));
}

export async function storeProbeTimes(
  db: Queries,
  modelId: string,
  times: ReadonlyMap<string, number>,
): Promise<void> {
  await db.$executeRaw`
    INSERT INTO "Probe" ("modelId", "planHash", "timeMs")
    SELECT ${modelId}, * FROM unnest(${[...times.keys()]}::text[], ${[...times.values()]}::float8[]) ORDER BY 2
    ON CONFLICT ("modelId", "planHash") DO UPDATE SET "timeMs" = excluded."timeMs", "measuredAt" = now()`;
}

export interface ProbeReportRow {
  probe: string;
  report: ProbeReport;
  measuredAt: Date;
}

export async function listProbeReports(db: Queries, modelId: string): Promise<ProbeReportRow[]> {
  return (await db.probeReport.findMany({ where: { modelId } })) as unknown as ProbeReportRow[];
}

export async function storeProbeReport(
  db: Queries,
  modelId: string,
  probe: string,
  report: ProbeReport,
): Promise<void> {
  const update = { report: json(report), measuredAt: new Date() };
  await db.probeReport.upsert({
    where: { modelId_probe: { modelId, probe } },
    create: { modelId, probe, ...update },
    update,
  });
}

/** The probes that are still to run on a device model, in order. */
export function listOpenProbes(
  db: Queries,
  modelId: string,
): Promise<{ sweepId: number; problem: Problem }[]> {
  return db.$queryRaw`
    SELECT "sweepId", problem FROM "Search" search JOIN "Sweep" sweep ON sweep.id = "sweepId"
    WHERE "modelId" = ${modelId} AND search.state = 'searching' AND settings ->> 'purpose' = 'probes'
    ORDER BY search.id`;
}
