import { RefusedError } from '../connection.ts';
import type { Link } from '../link.ts';
import { mostInOneSend } from '../outbox.ts';
import { type Leftover, readLeftovers } from './journal.ts';

/** Closes the leases that the last run died under, and blames the variant that was running and no other. */
export function recoverLeftovers({ spool, suspects, log }: Link): Leftover[] {
  return readLeftovers(spool, log).map((leftover) => {
    const { end, running } = leftover;
    if (end) return leftover;
    if (!running) return { ...leftover, end: { kind: 'lost' } };
    log(`Trial ${running.trialId} was running when this agent last went down.`);
    // Noted first, so that one death is never counted twice.
    leftover.write({ end: { kind: 'returned' } });
    suspects.strike({ suspect: running.suspect, mishap: 'restart' });
    return { ...leftover, end: { kind: 'returned' } };
  });
}

/**
 * Returns those that belong to another token. Enrolling hands the devices to the present one, so they can be
 * delivered after that.
 */
export async function deliver(
  { send, log, stopping }: Link,
  leftovers: Leftover[],
  isEnrolled: boolean,
): Promise<Leftover[]> {
  const postponed: Leftover[] = [];
  for (const leftover of leftovers) {
    const { leaseId, trials: all, end } = leftover;
    try {
      for (let start = 0; start < all.length; start += mostInOneSend) {
        const trials = all.slice(start, start + mostInOneSend);
        await send(stopping, (api, options) => api.agent.report.mutate({ leaseId, trials }, options));
      }
      await send(stopping, (api, options) => api.agent.finish.mutate({ leaseId, end: end! }, options));
      if (all.length > 0)
        log(`Delivered ${all.length} result${all.length > 1 ? 's' : ''} from the last run.`);
    } catch (error) {
      if (!(error instanceof RefusedError) || error.status === 401) throw error;
      if (!isEnrolled && error.status === 403) {
        postponed.push(leftover);
        continue;
      }
      log(`The coordinator refused results from the last run: ${error.message}`);
    }
    leftover.remove();
  }
  return postponed;
}
