import {
  type BatchRow,
  closeBatch,
  closeFinishedBatch,
  insertBatches,
  keepOpenTrials,
  type Queries,
  type SearchRow,
  setBatchLosses,
  storeResults,
  updateSearch,
} from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { endProbe, probesDevice } from '../probes/run.ts';
import { queueOf } from '../queues.ts';
import { changeSearch, endSearch, isOpen } from '../sweeps/life-cycle.ts';
import { mayStop } from '../sweeps/stopping.ts';
import { failureWithoutRun } from '../sweeps/verdicts.ts';

/** `returned`: the agent is done with it, or gave it back. `lost`: the agent died or fell silent. */
export type Ending = 'returned' | 'lost';

/** The first loss may be anyone's fault. After it each variant runs alone, and two more convict it. */
const lossLimit = 3;

/** Closes a lease, and queues again what it left unmeasured. `store` runs first, in the same transaction. */
export async function endLease(
  farm: Farm,
  batch: BatchRow,
  ending: Ending,
  store?: (tx: Queries, search: SearchRow) => Promise<void>,
): Promise<void> {
  if (batch.state === 'leased') {
    await farm.queues.complete(queueOf(batch), { jobId: batch.jobId!, deviceId: batch.deviceId! });
  }
  // The usual end, in one query.
  const progress =
    batch.kind === 'trials' && ending === 'returned' && (await closeFinishedBatch(farm.db, batch));
  if (progress) {
    if (mayStop(progress)) await changeSearch(farm, batch.searchId);
    return;
  }
  let requeued: BatchRow[] = [];
  const changed = await changeSearch(farm, batch.searchId, async (tx, search) => {
    if (!(await closeBatch(tx, batch.id))) return;
    if (ending === 'lost') {
      farm.metrics.lostLeases.inc();
      farm.log.info({ leaseId: batch.id, deviceId: batch.deviceId, sweepId: search.sweepId }, 'lease lost');
    }
    await store?.(tx, search);
    if (batch.kind === 'trials' && search.state === 'searching') requeued = await requeue(tx, batch, ending);
    if (batch.kind !== 'trials' && isOpen(search) && ending === 'lost') await losePinned(tx, search, batch);
  });
  for (const next of requeued) await farm.queues.add(next);
  if (changed && (requeued.length > 0 || batch.kind !== 'trials')) farm.changes.announceWork(changed.modelId);
}

async function requeue(tx: Queries, batch: BatchRow, ending: Ending): Promise<BatchRow[]> {
  const { searchId, kind, deviceId } = batch;
  const open = await keepOpenTrials(tx, batch.trialIds);
  if (open.length === 0) return [];
  if (ending === 'returned') {
    return insertBatches(tx, [{ searchId, kind, trialIds: open, deviceId: null, losses: batch.losses }]);
  }
  const losses = batch.losses + 1;
  if (losses < lossLimit) {
    return insertBatches(
      tx,
      open.map((id) => ({ searchId, kind, trialIds: [id], deviceId: null, losses })),
    );
  }
  const message = `Quarantined: the agent was lost ${losses} times while it held this variant, which may reboot the device.`;
  await storeResults(tx, [
    { searchId, trialId: open[0]!, deviceId, result: failureWithoutRun('crash', message) },
  ]);
  return [];
}

async function losePinned(tx: Queries, search: SearchRow, batch: BatchRow): Promise<void> {
  const losses = batch.losses + 1;
  await setBatchLosses(tx, batch.id, losses);
  if (losses < lossLimit) return;
  if (probesDevice(search)) return endProbe(tx, search, `the agent was lost ${losses} times while it ran`);
  if (batch.kind === 'probes') return updateSearch(tx, batch.searchId, { probeMs: {} });
  await endSearch(tx, batch.searchId, 'failed', `The agent was lost ${losses} times during the finals.`);
}
