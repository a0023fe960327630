import {
  type BatchRow,
  type Claim,
  countLosses,
  type DeviceRow,
  insertBatches,
  listOpenBatches,
  touchBatch,
  withSearchLocked,
} from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { deviceQueue, searchQueue } from '../queues.ts';
import { chooseFinalists } from '../sweeps/finals.ts';
import { reuseProbes } from '../sweeps/probes.ts';
import { askTogether } from './asks.ts';

/** A batch that has been queued for this long while its queue is empty has lost its job. */
const lostJobMs = 1000;

/** Claims a batch of this search for the device, where it has or can make one. */
export async function takeBatch(farm: Farm, claim: Claim, device: DeviceRow): Promise<BatchRow | null> {
  if (claim.state === 'finals') return takePinned(farm, claim.searchId, device, 'finals');
  if (claim.needsProbes && !(await reuseProbes(farm, claim.searchId))) {
    return takePinned(farm, claim.searchId, device, 'probes');
  }
  return takeTrials(farm, claim, device);
}

async function takeFromQueue(farm: Farm, queue: string, device: DeviceRow): Promise<BatchRow | null> {
  for (;;) {
    const job = await farm.queues.take(queue, device.id);
    if (!job) return null;
    const batch = await farm.shared.claim({ id: job.batchId, deviceId: device.id, jobId: job.jobId });
    if (batch) return batch;
    await farm.queues.complete(queue, { jobId: job.jobId, deviceId: device.id });
  }
}

/** Rebuilds the queue from Postgres, after Redis was emptied or a coordinator died between the two. */
async function requeueLostJobs(farm: Farm, searchId: number): Promise<boolean> {
  const lost = (await listOpenBatches(farm.db, searchId)).filter(
    (batch) => batch.state === 'queued' && Date.now() - batch.touchedAt.getTime() > lostJobMs,
  );
  for (const batch of lost) {
    await touchBatch(farm.db, batch.id);
    await farm.queues.add(batch);
  }
  return lost.length > 0;
}

async function takeTrials(farm: Farm, { searchId, modelId, queued }: Claim, device: DeviceRow) {
  const take = () => takeFromQueue(farm, searchQueue(searchId), device);
  if (queued > 0) {
    const batch = (await take()) ?? ((await requeueLostJobs(farm, searchId)) ? await take() : null);
    if (batch) return batch;
  }
  // Where every ask is answered from earlier results, this could go on for longer than a request may.
  for (const until = Date.now() + farm.leaseMs / 3; Date.now() < until; ) {
    if (!(await askTogether(farm, searchId))) return null;
    const batch = await take();
    if (batch) return batch;
  }
  farm.changes.announceWork(modelId);
  return null;
}

/** Finals and probes compare times, so they run on a single device: the first that asks. */
async function takePinned(farm: Farm, searchId: number, device: DeviceRow, kind: 'finals' | 'probes') {
  const pinned = await withSearchLocked(farm.db, searchId, async (tx, search) => {
    const isDue =
      kind === 'finals' ? search.state === 'finals' : search.state === 'searching' && !search.probeMs;
    if (!isDue) return [];
    const open = await listOpenBatches(tx, searchId);
    if (open.length > 0)
      return open.filter((batch) => batch.state === 'queued' && batch.deviceId === device.id);
    const trialIds = kind === 'finals' ? await chooseFinalists(tx, search) : [];
    const losses = await countLosses(tx, searchId, kind);
    return insertBatches(tx, [{ searchId, kind, trialIds, deviceId: device.id, losses }]);
  });
  if (!pinned?.[0]) return null;
  await farm.queues.add(pinned[0]);
  return takeFromQueue(farm, deviceQueue(device.id), device);
}
