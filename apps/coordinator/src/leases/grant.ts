import {
  type BatchRow,
  claimBatch,
  countLostFinals,
  type DeviceRow,
  findSearch,
  insertBatches,
  keepOpenTrials,
  listLeasedBatches,
  listOpenBatches,
  listOpenSearches,
  markSweepLeased,
  readTrialDetails,
  readWorkload,
  type SearchRow,
  touchBatch,
  updateDevice,
  updateSearch,
  withSearchLocked,
} from '@tunefarm/db';
import type { Lease, Sensors } from '@tunefarm/plan';
import { mayServe } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { deviceQueue, searchQueue } from '../queues.ts';
import { askForBatch } from '../sweeps/ask.ts';
import { adoptWaitingSweeps } from '../sweeps/create.ts';
import { chooseFinalists } from '../sweeps/finals.ts';
import { endLease } from './end.ts';

/** Changing sweeps costs a device its buffers and its reference, so it stays with one for this long. */
const turnMs = 20_000;
/** A batch that has been queued for this long while its queue is empty has lost its job. */
const lostJobMs = 1000;

/** A batch for this device, or null after waiting up to `waitMs` for the farm to change. */
export function grantLease(
  farm: Farm,
  device: DeviceRow,
  sensors: Sensors,
  waitMs: number,
): Promise<Lease | null> {
  return farm.changes.lookOrWait('work', waitMs, () =>
    farm.inTurn(`device-${device.id}`, async () => {
      const now = new Date();
      await updateDevice(farm.db, device.id, {
        sensors,
        lastSeenAt: now,
        lastAskedAt: now,
        waitReason: null,
      });
      // A device works on one lease at a time. If it holds one and asks, our answer never reached it.
      for (const batch of await listLeasedBatches(farm.db, device.id))
        await endLease(farm, batch, 'returned');
      if (device.state !== 'active') return null;
      await adoptWaitingSweeps(farm, device);
      for (const search of await searchesInTurn(farm, device)) {
        const batch = await (search.state === 'finals' ? takeFinals : takeTrials)(farm, search, device);
        if (batch) return startLease(farm, batch);
      }
      return null;
    }),
  );
}

/** Sweeps take turns, so that a huge one cannot starve a small one. Within one, problems go in order. */
async function searchesInTurn(farm: Farm, device: DeviceRow): Promise<SearchRow[]> {
  const turn = farm.turns.get(device.id);
  const current = turn && Date.now() - turn.since < turnMs ? turn.sweepId : null;
  const place = ({ sweep }: SearchRow) => (sweep.id === current ? -1 : (sweep.lastLeasedAt?.getTime() ?? 0));
  return (await listOpenSearches(farm.db, device.modelId))
    .filter((search) => search.sweepId >= farm.firstSweepId && mayServe(device, search))
    .sort((a, b) => place(a) - place(b));
}

async function takeFromQueue(farm: Farm, queue: string, device: DeviceRow): Promise<BatchRow | null> {
  for (;;) {
    const job = await farm.queues.take(queue, device.id);
    if (!job) return null;
    const batch = await claimBatch(farm.db, job.batchId, device.id, job.jobId);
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

async function takeTrials(farm: Farm, search: SearchRow, device: DeviceRow): Promise<BatchRow | null> {
  if (search.state !== 'searching') return null;
  // Where every ask is answered from earlier results, this could go on for longer than a request may.
  const until = Date.now() + farm.leaseMs / 3;
  do {
    const batch = await takeFromQueue(farm, searchQueue(search.id), device);
    if (batch) return batch;
    if (!(await requeueLostJobs(farm, search.id)) && !(await askForBatch(farm, search.id))) return null;
  } while (Date.now() < until);
  farm.changes.announce('work');
  return null;
}

/** Finals compare times, so they run on a single device: the first that asks. */
async function takeFinals(farm: Farm, search: SearchRow, device: DeviceRow): Promise<BatchRow | null> {
  const pinned = await withSearchLocked(farm.db, search.id, async (tx, current) => {
    if (current.state !== 'finals') return [];
    const open = await listOpenBatches(tx, search.id);
    if (open.length > 0)
      return open.filter((batch) => batch.state === 'queued' && batch.deviceId === device.id);
    const trialIds = await chooseFinalists(tx, current);
    const losses = await countLostFinals(tx, search.id);
    return insertBatches(tx, [
      { searchId: search.id, kind: 'finals', trialIds, deviceId: device.id, losses },
    ]);
  });
  if (!pinned[0]) return null;
  await farm.queues.add(pinned[0]);
  return takeFromQueue(farm, deviceQueue(device.id), device);
}

async function startLease(farm: Farm, batch: BatchRow): Promise<Lease> {
  const search = (await findSearch(farm.db, batch.searchId))!;
  if (!search.startedAt) {
    const { timeMs } = search.sweep.settings.budget;
    const deadlineAt = timeMs === undefined ? null : new Date(Date.now() + timeMs);
    await updateSearch(farm.db, search.id, { startedAt: new Date(), deadlineAt });
  }
  await markSweepLeased(farm.db, search.sweepId);
  const turn = farm.turns.get(batch.deviceId!);
  if (turn?.sweepId !== search.sweepId)
    farm.turns.set(batch.deviceId!, { sweepId: search.sweepId, since: Date.now() });
  farm.changes.announce(search.sweepId);

  // A device that was thought lost may have reported some of them since.
  const trialIds = batch.kind === 'finals' ? batch.trialIds : await keepOpenTrials(farm.db, batch.trialIds);
  const details = await readTrialDetails(farm.db, trialIds);
  return {
    id: batch.id,
    kind: batch.kind,
    searchId: search.id,
    workload: await readWorkload(farm.db, search.id),
    variants: trialIds.map((trialId) => ({
      trialId,
      plan: details.find((row) => row.trialId === trialId)!.plan!,
    })),
    deadlines: { runMs: search.runMs, buildMs: Math.max(60_000, search.runMs) },
    bestMs: search.bestMs,
    renewWithinMs: farm.leaseMs,
  };
}
