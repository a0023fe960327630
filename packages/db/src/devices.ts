import type { DeviceInfo, Labels, Sensors } from '@tunefarm/plan';
import { fingerprint } from '@tunefarm/plan/hash';
import { json, type Narrow, type Queries } from './connection.ts';
import { type Device, type DeviceModel, Prisma } from './generated/prisma/client.ts';
import { selectJoined } from './joined.ts';

export type DeviceState = 'active' | 'paused' | 'draining' | 'removed';
export type ModelRow = Narrow<DeviceModel, { info: DeviceInfo }>;
export type DeviceRow = Narrow<
  Device,
  { labels: Labels; sensors: Sensors; state: DeviceState; model: ModelRow }
>;

const include = { model: true } as const;

export interface Enrolment {
  agentHash: string;
  key: string;
  tokenId: number;
  host: string;
  labels: Labels;
  modelName: string;
  info: DeviceInfo;
}

/** A device that is known keeps its id and state, except that a removed one comes back. */
export async function enrolDevice(db: Queries, enrolment: Enrolment): Promise<DeviceRow> {
  const { agentHash, key, modelName, info, ...facts } = enrolment;
  const modelId = fingerprint(info);
  await db.deviceModel.createMany({
    data: [{ id: modelId, name: modelName, info: json(info) }],
    skipDuplicates: true,
  });
  await db.device.updateMany({ where: { agentHash, key, state: 'removed' }, data: { state: 'active' } });
  const now = new Date();
  const update = { ...facts, modelId, enrolledAt: now, lastSeenAt: now, lastAskedAt: null, waitReason: null };
  const device = await db.device.upsert({
    where: { agentHash_key: { agentHash, key } },
    create: { agentHash, key, ...update },
    update,
    include,
  });
  return device as DeviceRow;
}

export async function findDevice(db: Queries, id: number): Promise<DeviceRow | null> {
  return (await db.device.findUnique({ where: { id }, include })) as DeviceRow | null;
}

export function findDevices(db: Queries, ids: number[]): Promise<DeviceRow[]> {
  return selectJoined(db, 'Device', { model: 'DeviceModel' }, Prisma.sql`WHERE own.id = ANY(${ids})`);
}

/** A sign of life. With a lease, it renews that too. */
export interface Heartbeat {
  deviceId: number;
  leaseId: number | null;
  sensors: Sensors;
  waitReason: string | null;
}

/** Returns the devices among them that hold a lease. It does not wait for the disk: after a crash, all leases are renewed. */
export async function recordHeartbeats(db: Queries, beats: Heartbeat[]): Promise<Set<number>> {
  const now = new Date();
  const holders = await db.$queryRaw<{ deviceId: number }[]>`-- often
    WITH beat AS (
      SELECT beat.* FROM set_config('synchronous_commit', 'off', true), json_to_recordset(${JSON.stringify(beats)}::json)
        AS beat("deviceId" int, "leaseId" int, sensors jsonb, "waitReason" text)
    ), seen AS (
      UPDATE "Device" device
      SET sensors = beat.sensors, "waitReason" = beat."waitReason", "lastSeenAt" = ${now}, "lastAskedAt" = ${now}
      FROM beat WHERE device.id = beat."deviceId"
    ), renewed AS (
      UPDATE "Batch" SET "touchedAt" = ${now}
      WHERE id = ANY(${beats.flatMap(({ leaseId }) => leaseId ?? [])}) AND state = 'leased'
    )
    SELECT "deviceId" FROM "Batch"
    WHERE state = 'leased' AND "deviceId" = ANY(${beats.map(({ deviceId }) => deviceId)})`;
  return new Set(holders.map(({ deviceId }) => deviceId));
}

export async function listDevicesOfToken(db: Queries, tokenId: number): Promise<number[]> {
  return (await db.device.findMany({ where: { tokenId }, select: { id: true } })).map(({ id }) => id);
}

/** Those of a model that are active and were heard from since. */
export function listPresentLabels(
  db: Queries,
  modelId: string,
  since: Date,
): Promise<{ labels: Labels; sensors: Sensors }[]> {
  return db.$queryRaw`-- often
    SELECT labels, sensors FROM "Device" WHERE "modelId" = ${modelId} AND state = 'active' AND "lastSeenAt" > ${since}`;
}

export async function listDevices(db: Queries, modelId?: string): Promise<DeviceRow[]> {
  const where = { state: { not: 'removed' }, modelId };
  return (await db.device.findMany({ where, include, orderBy: { id: 'asc' } })) as DeviceRow[];
}

export async function updateDevice(
  db: Queries,
  id: number,
  data: Partial<Pick<DeviceRow, 'state' | 'sensors' | 'waitReason' | 'lastSeenAt' | 'lastAskedAt'>>,
): Promise<void> {
  await db.device.updateMany({ where: { id }, data });
}

/** Whether the devices that once had this model all have another now, as after a driver update. */
export async function isModelOutdated(db: Queries, modelId: string, measuredBy: number): Promise<boolean> {
  const device = await db.device.findUnique({ where: { id: measuredBy }, select: { modelId: true } });
  if (!device || device.modelId === modelId) return false;
  return (await db.device.count({ where: { modelId, state: { not: 'removed' } } })) === 0;
}
