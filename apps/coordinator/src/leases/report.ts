import {
  type BatchRow,
  type DeviceRow,
  findSearch,
  type SearchRow,
  storeResult,
  touchBatch,
  updateDevice,
} from '@tunefarm/db';
import { InputError, type Sensors, type TrialResult } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { storeFinals } from '../sweeps/finals.ts';
import { changeSearch, failSearch } from '../sweeps/life-cycle.ts';
import { endLease } from './end.ts';

/** `stop`: start no further variant of this lease, and give it back. */
export interface Directive {
  stop: boolean;
}

function directive(device: DeviceRow, batch: BatchRow, search: SearchRow): Directive {
  const wanted =
    search.sweep.state === 'running' && search.state === (batch.kind === 'finals' ? 'finals' : 'searching');
  const allowed = device.state === 'active' || device.state === 'draining';
  return { stop: !(wanted && allowed && batch.state === 'leased') };
}

export async function renewLease(
  farm: Farm,
  { device, batch }: { device: DeviceRow; batch: BatchRow },
  status: { sensors: Sensors; waitReason: string | null },
): Promise<Directive> {
  const now = new Date();
  await updateDevice(farm.db, device.id, { ...status, lastSeenAt: now, lastAskedAt: now });
  if (batch.state === 'leased') {
    await touchBatch(farm.db, batch.id);
    await farm.queues.extend(batch);
  }
  return directive(device, batch, (await findSearch(farm.db, batch.searchId))!);
}

/** The first result for a trial is the one that counts, even when its lease has run out. */
export async function reportTrials(
  farm: Farm,
  { device, batch }: { device: DeviceRow; batch: BatchRow },
  trials: { trialId: number; result: TrialResult }[],
): Promise<Directive> {
  const stray = trials.find(({ trialId }) => batch.kind !== 'trials' || !batch.trialIds.includes(trialId));
  if (stray) throw new InputError(`Trial ${stray.trialId} is not part of lease ${batch.id}.`);
  const search = await changeSearch(farm, batch.searchId, async (tx) => {
    for (const { trialId, result } of trials) {
      await storeResult(tx, { searchId: batch.searchId, trialId, deviceId: device.id }, result);
    }
  });
  return directive(device, batch, search);
}

export type LeaseEnd =
  | { kind: 'returned' }
  | { kind: 'finals'; results: TrialResult[] }
  /** The reference failed, or the inputs do not fit the device. */
  | { kind: 'workload-failed'; message: string }
  /** The agent itself failed on it. */
  | { kind: 'lost' };

export async function finishLease(farm: Farm, batch: BatchRow, end: LeaseEnd): Promise<void> {
  if (end.kind === 'finals' && batch.kind !== 'finals')
    throw new InputError(`Lease ${batch.id} holds no finals.`);
  if (end.kind === 'workload-failed' && batch.state === 'leased')
    await failSearch(farm, batch.searchId, end.message);
  await endLease(farm, batch, end.kind === 'lost' ? 'lost' : 'returned', async (tx, search) => {
    if (end.kind === 'finals' && search.state === 'finals') await storeFinals(tx, search, batch, end.results);
  });
}
