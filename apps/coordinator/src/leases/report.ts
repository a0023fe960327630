import type { Heartbeat, LeaseRow } from '@tunefarm/db';
import { InputError, type TrialResult } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { storeFinals } from '../sweeps/finals.ts';
import { changeSearch, failSearch } from '../sweeps/life-cycle.ts';
import { storeProbes } from '../sweeps/probes.ts';
import { mayStop } from '../sweeps/stopping.ts';
import { withinErrorLimit } from '../sweeps/verdicts.ts';
import { endLease } from './end.ts';
import { endTurn, isInTheWay } from './schedule.ts';
import { turnLength } from './turns.ts';

/** `stop`: start no further variant of this lease, and give it back. */
export interface Directive {
  stop: boolean;
}

function isWanted({ kind, state, deviceState, searchState, sweepState }: LeaseRow): boolean {
  const isDue = sweepState === 'running' && searchState === (kind === 'finals' ? 'finals' : 'searching');
  return isDue && state === 'leased' && (deviceState === 'active' || deviceState === 'draining');
}

export async function renewLease(
  farm: Farm,
  lease: LeaseRow,
  status: Pick<Heartbeat, 'sensors' | 'waitReason'>,
): Promise<Directive> {
  await farm.shared.heartbeat({ deviceId: lease.deviceId, leaseId: lease.id, ...status });
  const mustYield = lease.kind === 'probes' && (await isInTheWay(farm, lease.deviceId, lease.searchId));
  return { stop: mustYield || !isWanted(lease) };
}

/** The first result for a trial is the one that counts, even when its lease has run out. */
export async function reportTrials(
  farm: Farm,
  lease: LeaseRow,
  trials: { trialId: number; result: TrialResult }[],
): Promise<Directive> {
  const { searchId, deviceId, sweepId, maxError } = lease;
  const stray = trials.find(({ trialId }) => lease.kind !== 'trials' || !lease.trialIds.includes(trialId));
  if (stray) throw new InputError(`Trial ${stray.trialId} is not part of lease ${lease.id}.`);
  const reports = trials.map(({ trialId, result }) => ({
    searchId,
    trialId,
    deviceId,
    result: withinErrorLimit(result, maxError),
  }));
  const progress = await farm.shared.store(reports);
  for (const { result } of reports) farm.metrics.reports.inc({ outcome: result.outcome });
  farm.changes.announceSweep(sweepId);
  const search = progress && mayStop(progress) ? await changeSearch(farm, searchId) : progress;
  if (!isWanted({ ...lease, searchState: search?.state ?? lease.searchState })) return { stop: true };
  // Only after a result, so that even a variant that outlasts a turn gets to its end.
  const hasHadTurn = Date.now() - (lease.leasedAt?.getTime() ?? 0) > turnLength(farm.leaseMs);
  return { stop: hasHadTurn && lease.hasRival && (await endTurn(farm, deviceId, sweepId)) };
}

export type LeaseEnd =
  | { kind: 'returned' }
  | { kind: 'finals'; results: TrialResult[] }
  /** The reference failed, or the inputs do not fit the device. */
  | { kind: 'workload-failed'; message: string }
  /** The agent itself failed on it. */
  | { kind: 'lost' };

export async function finishLease(farm: Farm, lease: LeaseRow, end: LeaseEnd): Promise<void> {
  if (end.kind === 'finals' && lease.kind === 'trials')
    throw new InputError(`Lease ${lease.id} holds no finals.`);
  if (lease.state === 'leased' && lease.kind === 'probes' && end.kind !== 'returned' && end.kind !== 'lost') {
    await storeProbes(farm, lease.searchId, end.kind === 'finals' ? end.results : end.message);
  } else if (lease.state === 'leased' && end.kind === 'workload-failed') {
    await failSearch(farm, lease.searchId, end.message);
  }
  await endLease(farm, lease, end.kind === 'lost' ? 'lost' : 'returned', async (tx, search) => {
    if (end.kind === 'finals' && lease.kind === 'finals' && search.state === 'finals') {
      await storeFinals(tx, search, lease, end.results);
    }
  });
}
