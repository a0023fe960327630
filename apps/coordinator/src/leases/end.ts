import {
  type BatchRow,
  closeBatch,
  insertBatches,
  keepOpenTrials,
  type Queries,
  type SearchRow,
  setBatchLosses,
  storeResult,
} from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { queueOf } from '../queues.ts';
import { failureWithoutRun } from '../sweeps/failure.ts';
import { changeSearch, endSearch } from '../sweeps/life-cycle.ts';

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
  let requeued: BatchRow[] = [];
  await changeSearch(farm, batch.searchId, async (tx, search) => {
    if (!(await closeBatch(tx, batch.id))) return;
    await store?.(tx, search);
    if (batch.kind === 'trials' && search.state === 'searching') requeued = await requeue(tx, batch, ending);
    if (batch.kind === 'finals' && search.state === 'finals' && ending === 'lost')
      await loseFinals(tx, batch);
  });
  for (const next of requeued) await farm.queues.add(next);
  if (requeued.length > 0 || batch.kind === 'finals') farm.changes.announce('work');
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
  await storeResult(tx, { searchId, trialId: open[0]!, deviceId }, failureWithoutRun('crash', message));
  return [];
}

async function loseFinals(tx: Queries, batch: BatchRow): Promise<void> {
  const losses = batch.losses + 1;
  await setBatchLosses(tx, batch.id, losses);
  if (losses < lossLimit) return;
  await endSearch(tx, batch.searchId, 'failed', `The agent was lost ${losses} times during the finals.`);
}
