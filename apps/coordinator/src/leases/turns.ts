import type { Claim } from '@tunefarm/db';
import { priorityWeights } from '@tunefarm/plan';

/** The sweep that a device last turned to, and when. */
export interface Turn {
  sweepId: number;
  since: number;
}

/** Changing sweeps costs a device its buffers and its reference, so it stays with one for this long. */
export const turnLength = (leaseMs: number) => (2 * leaseMs) / 3;
/** Device time is shared out over this long. An older past neither counts against a sweep nor for it. */
export const memoryLength = (leaseMs: number) => 20 * leaseMs;

/** Whether a device that asks might get a batch from it. */
export function hasWork({ state, needsProbes, mayAsk, queued, leased }: Claim): boolean {
  if (state === 'finals' || (state === 'searching' && needsProbes)) return leased === 0;
  return state === 'searching' && (mayAsk || queued > 0);
}

/**
 * First the sweep that has had the least device time for its priority, so a new one starts at once and none
 * starves. Within a sweep, problems go in order.
 */
export function inOrderOfNeed(claims: Claim[], usedMs: ReadonlyMap<number, number>): Claim[] {
  const served = ({ sweepId, priority }: Claim) => (usedMs.get(sweepId) ?? 0) / priorityWeights[priority];
  const weight = ({ priority }: Claim) => priorityWeights[priority];
  return claims.toSorted((a, b) => served(a) - served(b) || weight(b) - weight(a) || a.searchId - b.searchId);
}

/** The sweep whose turn it is keeps the device, unless one of a higher priority needs it more. */
export function keepingTurn(ordered: Claim[], sweepId: number | undefined): Claim[] {
  const own = ordered.filter((claim) => claim.sweepId === sweepId);
  if (!own[0] || priorityWeights[ordered[0]!.priority] > priorityWeights[own[0].priority]) return ordered;
  return [...own, ...ordered.filter((claim) => claim.sweepId !== sweepId)];
}
