import {
  type Lease,
  messageOf,
  type PackedPlan,
  type TrialResult,
  unpackPlan,
  unpackWorkload,
} from '@tunefarm/plan';
import type { Connection } from './connection.ts';
import type { ReadFile } from './file-cache.ts';
import { type Batch, type Meter, WorkloadError } from './measure/types.ts';
import { createOutbox } from './outbox.ts';
import type { Retry } from './retry.ts';
import { readSensors } from './sensors.ts';

/** What the devices of one agent share. */
export interface Link {
  connection: Connection;
  retry: Retry;
  readFile: ReadFile;
  log(message: string): void;
  /** Start nothing new. */
  stopping: AbortSignal;
  /** Stop trying to deliver what is finished, too. It follows `stopping` after a while. */
  givingUp: AbortSignal;
}

/** Measures a lease and reports it. Returns once the coordinator has every result. */
export async function workLease(link: Link, meter: Meter, lease: Lease): Promise<void> {
  const { connection, retry, givingUp } = link;
  const leaseId = lease.id;
  const halt = new AbortController();
  const stop = () => halt.abort();
  const obey = (directive: { stop: boolean }) => directive.stop && stop();
  link.stopping.addEventListener('abort', stop);
  if (link.stopping.aborted) stop();

  let waitReason: string | null = null;
  async function renew() {
    const status = { leaseId, waitReason, sensors: await readSensors() };
    const signal = AbortSignal.timeout(lease.renewWithinMs);
    // A renewal that fails is not worth repeating: the next is due soon.
    await connection.call((api) => api.agent.renew.mutate(status, { signal })).then(obey, () => {});
  }
  const renewals = setInterval(renew, Math.min(5000, lease.renewWithinMs / 4));

  const outbox = createOutbox<{ trialId: number; result: TrialResult }>(async (trials) => {
    obey(
      await retry(givingUp, (signal) =>
        connection.call((api) => api.agent.report.mutate({ leaseId, trials }, { signal })),
      ),
    );
  }, stop);
  const report = (index: number, result: TrialResult) =>
    outbox.add({ trialId: lease.variants[index]!.trialId, result });

  async function measure() {
    try {
      const onWait = (reason: string | null) => {
        waitReason = reason;
      };
      const batch = { ...(await unpack(link.readFile, lease)), signal: halt.signal, onWait };
      if (lease.kind === 'finals') {
        const results = await meter.runFinals(batch);
        if (results.length > 0) return { kind: 'finals', results } as const;
      } else {
        await meter.measure(batch, report).finally(outbox.flush);
      }
      return { kind: 'returned' } as const;
    } catch (error) {
      if (link.stopping.aborted) return { kind: 'returned' } as const;
      if (error instanceof WorkloadError) return { kind: 'workload-failed', message: error.message } as const;
      link.log(`A batch failed: ${messageOf(error)}`);
      return { kind: 'lost' } as const;
    }
  }

  try {
    const end = await measure();
    await retry(givingUp, (signal) =>
      connection.call((api) => api.agent.finish.mutate({ leaseId, end }, { signal })),
    );
  } finally {
    clearInterval(renewals);
    link.stopping.removeEventListener('abort', stop);
  }
}

async function unpack(readFile: ReadFile, lease: Lease): Promise<Batch> {
  const withSources = (plan: PackedPlan) =>
    unpackPlan(plan, async (hash) => Buffer.from(await readFile(hash)).toString());
  return {
    key: `search-${lease.searchId}`,
    workload: await unpackWorkload(lease.workload, withSources),
    plans: await Promise.all(lease.variants.map(({ plan }) => withSources(plan))),
    deadlines: lease.deadlines,
    bestMs: lease.bestMs,
    readFile,
  };
}
