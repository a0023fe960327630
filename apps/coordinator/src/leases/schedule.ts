import { type Claim, type DeviceRow, deviceTimeSince } from '@tunefarm/db';
import { mayServe } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { hasWork, inOrderOfNeed, keepingTurn, memoryLength, turnLength } from './turns.ts';

/** Probes that nobody asked for take only a device that has nothing else to do. */
const waitsForIdle = ({ probesDevice, priority }: Claim) => probesDevice && priority === 'low';

/** The claims that this device may serve, the one that it should serve first. */
export async function scheduleFor(farm: Farm, device: DeviceRow, claims: Claim[]): Promise<Claim[]> {
  const servable = claims.filter((claim) => farm.serves(claim.sweepId) && mayServe(device, claim));
  const open = servable.every(waitsForIdle) ? servable : servable.filter((claim) => !waitsForIdle(claim));
  if (open.every(({ sweepId }) => sweepId === open[0]!.sweepId)) return open;
  const usedMs = await deviceTimeSince(
    farm.db,
    device.modelId,
    new Date(Date.now() - memoryLength(farm.leaseMs)),
  );
  const turn = farm.turns.get(device.id);
  const isCurrent = turn && Date.now() - turn.since < turnLength(farm.leaseMs);
  return keepingTurn(inOrderOfNeed(open, usedMs), isCurrent ? turn.sweepId : undefined);
}

export function noteTurn(farm: Farm, deviceId: number, sweepId: number): void {
  const turn = farm.turns.get(deviceId);
  const goesOn = turn?.sweepId === sweepId && Date.now() - turn.since < turnLength(farm.leaseMs);
  if (!goesOn) farm.turns.set(deviceId, { sweepId, since: Date.now() });
}

/** Ends the turn of a device whose batch has outlasted it. True if it should give the rest back for another sweep. */
export async function endTurn(farm: Farm, deviceId: number, sweepId: number): Promise<boolean> {
  const device = await farm.shared.device(deviceId);
  if (!device) return false;
  farm.turns.delete(deviceId);
  const { claims } = await farm.shared.work(device.modelId);
  const rivals = claims.filter((claim) => claim.sweepId === sweepId || hasWork(claim));
  const [due] = await scheduleFor(farm, device, rivals);
  return due !== undefined && due.sweepId !== sweepId;
}

/** Whether this search is a probe that nobody asked for, and a sweep now waits for its device. */
export async function isInTheWay(farm: Farm, deviceId: number, searchId: number): Promise<boolean> {
  const device = await farm.shared.device(deviceId);
  if (!device) return false;
  const { claims } = await farm.shared.work(device.modelId);
  if (!claims.some((claim) => claim.searchId === searchId && waitsForIdle(claim))) return false;
  return claims.some((claim) => !waitsForIdle(claim) && hasWork(claim) && mayServe(device, claim));
}
