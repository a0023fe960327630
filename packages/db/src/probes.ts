import type { Queries } from './connection.ts';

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
