import { type Claim, type DeviceRow, listClaims, listDevices, listLeasedBatches } from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { matchesSelector } from './selector.ts';

export type DeviceStatus = 'working' | 'waiting' | 'idle' | 'paused' | 'draining' | 'offline';

const isRecent = (farm: Farm, time: Date | null) =>
  time !== null && Date.now() - time.getTime() < farm.leaseMs;

function isOnline(farm: Farm, device: DeviceRow): boolean {
  return isRecent(farm, device.lastSeenAt);
}

/** Whether the device is there to take work now. */
export function isAvailable(farm: Farm, device: DeviceRow): boolean {
  return device.state === 'active' && isOnline(farm, device);
}

/** What a search asks of a device. */
type Demand = Pick<Claim, 'modelId' | 'selector'> & { objective?: Claim['objective'] };

export function mayServe(device: Pick<DeviceRow, 'model' | 'labels' | 'sensors'>, demand: Demand): boolean {
  const canMeasure = demand.objective !== 'energy' || device.sensors.powerW !== undefined;
  return demand.modelId === device.model.id && canMeasure && matchesSelector(device, demand.selector);
}

function statusOf(
  farm: Farm,
  device: DeviceRow,
  lease: Pick<Claim, 'probesDevice'> | undefined,
  open: Claim[],
): { status: DeviceStatus; reason: string | null } {
  if (!isOnline(farm, device)) {
    return {
      status: 'offline',
      reason: device.lastSeenAt ? 'Its agent has fallen silent.' : 'Its agent was stopped.',
    };
  }
  if (device.state === 'draining' && lease)
    return { status: 'draining', reason: 'It is finishing its last batch.' };
  if (device.state !== 'active') return { status: 'paused', reason: 'It takes no work until it is resumed.' };
  if (device.waitReason) return { status: 'waiting', reason: device.waitReason };
  if (lease) return { status: 'working', reason: lease.probesDevice ? 'It is being probed.' : null };
  return { status: 'idle', reason: whyIdle(farm, device, open) };
}

function whyIdle(farm: Farm, device: DeviceRow, open: Claim[]): string {
  if (!isRecent(farm, device.lastAskedAt)) return 'Its agent is connected, but has not asked for work.';
  if (open.length === 0) return 'No sweep is running.';
  if (open.some((search) => mayServe(device, search))) return 'The work that is left is with other devices.';
  if (open.some((search) => mayServe(device, { ...search, objective: null }))) {
    return 'It cannot measure energy, which the running sweeps minimise.';
  }
  return open.some((search) => search.modelId === device.modelId)
    ? 'Its labels match no running sweep.'
    : 'No running sweep has work for its device model.';
}

export async function describeDevices(farm: Farm) {
  const [devices, leases, searches] = await Promise.all([
    listDevices(farm.db),
    listLeasedBatches(farm.db),
    listClaims(farm.db),
  ]);
  const open = searches.filter((search) => farm.serves(search.sweepId));
  const leaseOf = new Map(leases.map((batch) => [batch.deviceId, batch]));
  const claimOf = new Map(open.map((claim) => [claim.searchId, claim]));
  return devices.map((device) => {
    const lease = leaseOf.get(device.id);
    const claim = lease && claimOf.get(lease.searchId);
    const { id, host, labels, state, sensors, model, enrolledAt, lastSeenAt } = device;
    return {
      id,
      name: model.name,
      host,
      labels,
      state,
      ...statusOf(farm, device, lease && { probesDevice: claim?.probesDevice ?? false }, open),
      sweepId: claim && !claim.probesDevice ? claim.sweepId : null,
      sensors,
      modelId: model.id,
      info: model.info,
      enrolledAt,
      lastSeenAt,
    };
  });
}
