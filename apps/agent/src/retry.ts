import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@tunefarm/plan';
import { RefusedError } from './connection.ts';

/** No request of an agent's takes this long on a network that works. */
const attemptMs = 120_000;
const longestPauseMs = 5000;

/** Tries until the coordinator answers or `signal` aborts. Every request of an agent's is safe to repeat. */
export type Retry = <T>(signal: AbortSignal, attempt: (signal: AbortSignal) => Promise<T>) => Promise<T>;

export function createRetry(log: (message: string) => void): Retry {
  let away = false;
  return async (signal, attempt) => {
    for (let pauseMs = 100; ; pauseMs = Math.min(2 * pauseMs, longestPauseMs)) {
      signal.throwIfAborted();
      // AbortSignal.any would leave a trace of every request on the agent's long-lived signal.
      const controller = new AbortController();
      const abort = () => controller.abort();
      const timer = setTimeout(abort, attemptMs);
      signal.addEventListener('abort', abort);
      try {
        const answer = await attempt(controller.signal);
        if (away) log('The coordinator is back.');
        away = false;
        return answer;
      } catch (error) {
        if (error instanceof RefusedError || signal.aborted) throw error;
        if (!away) log(`${messageOf(error)}. Trying again.`);
        away = true;
      } finally {
        clearTimeout(timer);
        signal.removeEventListener('abort', abort);
      }
      // Jitter keeps a lab's agents from all coming back in the same instant.
      await sleep(pauseMs * (0.5 + Math.random()), undefined, { signal });
    }
  };
}
