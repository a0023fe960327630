import { setTimeout as sleep } from 'node:timers/promises';
import { type Lease, messageOf } from '@tunefarm/plan';
import { LinkLost } from '@tunefarm/runner';
import { RefusedError } from './connection.ts';
import type { OpenDevice } from './devices.ts';
import type { Link } from './link.ts';
import { CannotOpenError, WorkloadError } from './measure/types.ts';
import { measureLease } from './measure-lease.ts';
import { createOutbox } from './outbox.ts';
import { type LeaseEnd, openJournal, type Reported } from './spool/journal.ts';
import { suspectOf } from './spool/suspects.ts';
import { NoTurnError } from './turns.ts';

/** Long enough for a renewal to show the reason, and for other devices to do most of the work. */
const diskPauseMs = 15_000;

/** The device went away under a lease. Whether it restarted shows only when it is back. */
export interface Interruption {
  suspect: string | null;
  bootId: string;
}

/** Measures a lease and reports it. Returns once the coordinator has every result. */
export async function workLease(
  link: Link,
  device: OpenDevice,
  lease: Lease,
  onInterruption: (interruption: Interruption) => void,
): Promise<void> {
  const { connection, send, givingUp, log } = link;
  const leaseId = lease.id;
  const bootId = device.host.bootId();
  const halt = new AbortController();
  const stop = () => halt.abort();
  const obey = (directive: { stop: boolean }) => directive.stop && stop();
  link.stopping.addEventListener('abort', stop);
  if (link.stopping.aborted) stop();

  let waitReason: string | null = null;
  async function renew() {
    // The last reading, since a new one would disturb what is being timed.
    const status = { leaseId, waitReason, sensors: device.meter.sensors() };
    // Short enough for another coordinator to be tried in time. Not repeated: the next is due soon.
    const signal = AbortSignal.timeout(Math.ceil(lease.renewWithinMs / 3));
    await connection.call((api) => api.agent.renew.mutate(status, { signal })).then(obey, () => {});
  }
  const renewals = setInterval(renew, Math.min(5000, lease.renewWithinMs / 4));

  const journal = openJournal(link.spool, leaseId, log);
  const outbox = createOutbox<Reported>(async (trials) => {
    obey(await send(givingUp, (api, options) => api.agent.report.mutate({ leaseId, trials }, options)));
  }, stop);
  const suspects = new Map<number, string>();
  let running: number | null = null;

  function nameOf(index: number): string {
    if (!suspects.has(index)) suspects.set(index, suspectOf(lease, index));
    return suspects.get(index)!;
  }

  const hooks = {
    signal: halt.signal,
    onWait(reason: string | null) {
      waitReason = reason;
    },
    onRunning(index: number | null) {
      running = index;
      const variant = index === null ? undefined : lease.variants[index];
      // What runs on another machine cannot take this agent down.
      if (!device.host.remote)
        journal.write({ running: variant ? { trialId: variant.trialId, suspect: nameOf(index!) } : null });
    },
    onResult(reported: Reported) {
      journal.write({ reported });
      outbox.add(reported);
    },
  };

  async function endAfter(error: unknown): Promise<LeaseEnd> {
    if (halt.signal.aborted) return { kind: 'returned' };
    if (error instanceof WorkloadError) return { kind: 'workload-failed', message: error.message };
    if (error instanceof LinkLost || error instanceof CannotOpenError) {
      log(`The device went away, so its batch is given back: ${error.message}`);
      onInterruption({ suspect: running === null ? null : nameOf(running), bootId });
      return { kind: 'returned' };
    }
    log(`A batch failed: ${messageOf(error)}`);
    if (error instanceof NoTurnError) {
      waitReason = error.message;
      await sleep(diskPauseMs, null, { signal: halt.signal }).catch(() => {});
      return { kind: 'returned' };
    }
    return { kind: 'lost' };
  }

  try {
    const measured = await measureLease(link, device, lease, hooks).catch(endAfter);
    journal.write({ end: measured });
    const end = await outbox.flush().then(
      () => measured,
      (error): LeaseEnd => {
        if (!isFinal(error)) throw error;
        log(`The coordinator refused a batch's results: ${messageOf(error)}`);
        // Given back, they would be measured and refused for ever.
        return { kind: 'lost' };
      },
    );
    await send(givingUp, (api, options) => api.agent.finish.mutate({ leaseId, end }, options));
    journal.remove();
  } catch (error) {
    if (isFinal(error)) journal.remove();
    throw error;
  } finally {
    clearInterval(renewals);
    link.stopping.removeEventListener('abort', stop);
  }
}

/** What is refused for its token's sake may yet be delivered with another. */
function isFinal(error: unknown): boolean {
  return error instanceof RefusedError && error.status !== 401 && error.status !== 403;
}
