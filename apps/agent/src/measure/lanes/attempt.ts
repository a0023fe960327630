import { RunnerDied, RunnerRefusal, RunnerTimeout } from '@tunefarm/runner';
import type { Job } from '../job.ts';
import { type Fault, type Variant, VariantError } from '../variant.ts';
import type { Lane } from './lane.ts';
import type { Session } from './session.ts';

export type Attempt<T> = { value: T; fault?: undefined } | { fault: Fault; tainted: boolean };

/** Runs `action` once. If it may have left the runner in a bad state, that runner is stopped. */
export async function attemptOnce<T>(
  job: Job,
  lane: Lane,
  action: (session: Session) => Promise<T>,
): Promise<Attempt<T>> {
  const { signal } = job.batch;
  const session = await lane.session(signal);
  session.child.takeOutput();
  try {
    return { value: await action(session) };
  } catch (error) {
    signal?.throwIfAborted();
    const { fault, tainted } = faultOf(error);
    if (tainted) await lane.stop();
    const output = error instanceof VariantError ? '' : session.child.takeOutput();
    return {
      fault: output ? { ...fault, message: `${fault.message}\nIts last output:\n${output}` } : fault,
      tainted,
    };
  }
}

/** `onRunning` is not cleared after an error, so that the caller knows what the device went down under. */
export async function attempt<T>(
  job: Job,
  lane: Lane,
  variant: Variant,
  action: (session: Session) => Promise<T>,
): Promise<Attempt<T>> {
  job.batch.onRunning?.(variant.index);
  const result = await attemptFairly(job, lane, variant, action);
  job.batch.onRunning?.(null);
  return result;
}

/**
 * Blames the variant only for a crash or a lost device that comes again in a fresh runner: systems kill
 * healthy processes, and an earlier variant may have done the damage. Nor for failing to launch from a shared build.
 */
async function attemptFairly<T>(
  job: Job,
  lane: Lane,
  variant: Variant,
  action: (session: Session) => Promise<T>,
): Promise<Attempt<T>> {
  const first = await attemptOnce(job, lane, action);
  if (!first.fault || variant.retried) return first;
  // A wrong result always stands: a second chance would let a race through.
  if (first.fault.outcome === 'timeout' || first.fault.outcome === 'wrong-result') return first;
  const needsFreshRunner = first.tainted;
  if (!needsFreshRunner && variant.built !== 'shared') return first;
  variant.standalone = true;
  if (needsFreshRunner) {
    variant.retried = true;
    variant.notes.add(`Tried again in a fresh runner. The first time: ${first.fault.message.split('\n')[0]}`);
  }
  return attemptOnce(job, lane, action);
}

function faultOf(error: unknown): { fault: Fault; tainted: boolean } {
  if (error instanceof VariantError) {
    const { fault } = error;
    // Past the guard zones, it may have hit anything.
    return {
      fault,
      tainted: fault.outcome === 'wrong-result' && fault.mismatch.kind === 'out-of-bounds-write',
    };
  }
  if (error instanceof RunnerRefusal) {
    return { fault: { outcome: 'launch-error', message: `${error.message}.` }, tainted: !error.harmless };
  }
  if (error instanceof RunnerDied) {
    return { fault: { outcome: 'crash', message: `It crashed: ${error.message}.` }, tainted: true };
  }
  if (error instanceof RunnerTimeout) {
    const what =
      error.command === 'build' || error.command === 'run' ? error.command : `driver's "${error.command}"`;
    const message = `The ${what} did not end within ${error.limitMs / 1000} s.`;
    return { fault: { outcome: 'timeout', message }, tainted: true };
  }
  throw error;
}
