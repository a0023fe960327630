import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@tunefarm/plan';
import { RefusedError } from './connection.ts';

const longestPauseMs = 5000;

/** Tries until the coordinator answers or `signal` aborts. Every request of an agent's is safe to repeat. */
type Retry = <T>(
  signal: AbortSignal,
  attemptMs: number,
  attempt: (signal: AbortSignal) => Promise<T>,
) => Promise<T>;

export function createRetry(log: (message: string) => void): Retry {
  /** The kind of the last failure, so that an outage is told once, and so is a bad certificate after it. */
  let trouble: string | null = null;
  return async (signal, attemptMs, attempt) => {
    for (let pauseMs = 100; ; pauseMs = Math.min(2 * pauseMs, longestPauseMs)) {
      signal.throwIfAborted();
      // AbortSignal.any would leave a trace of every request on the agent's long-lived signal.
      const controller = new AbortController();
      const abort = () => controller.abort();
      const timer = setTimeout(abort, attemptMs);
      signal.addEventListener('abort', abort);
      try {
        const answer = await attempt(controller.signal);
        if (trouble) log('The coordinator is back.');
        trouble = null;
        return answer;
      } catch (error) {
        if (error instanceof RefusedError || signal.aborted) throw error;
        const { name } = error as Error;
        if (name !== trouble) log(`${messageOf(error)}. Trying again.`);
        trouble = name;
      } finally {
        clearTimeout(timer);
        signal.removeEventListener('abort', abort);
      }
      // Jitter keeps a lab's agents from all coming back in the same instant.
      await sleep(pauseMs * (0.5 + Math.random()), undefined, { signal });
    }
  };
}
