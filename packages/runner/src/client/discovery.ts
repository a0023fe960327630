import { messageOf } from '@tunefarm/plan';
import type { DeviceList } from '../protocol.ts';
import { LinkLost } from './errors.ts';
import { type RunnerCommand, RunnerProcess } from './process.ts';

export interface LibraryAttempt {
  library: string;
  /** Null for the library whose devices are listed. */
  error: string | null;
}

interface Listing extends DeviceList {
  attempts: LibraryAttempt[];
}

const listingMs = 30_000;

/**
 * Tries the runner's libraries in turn, until one has devices. One that crashes or hangs costs a new process.
 * The caller owns the process that is returned.
 */
export async function findDriver(
  runner: RunnerCommand,
  timeoutMs = listingMs,
): Promise<Listing & { child: RunnerProcess }> {
  const attempts: LibraryAttempt[] = [];
  let { child, libraries } = await start(runner);
  for (const library of libraries) {
    if (!child.alive) ({ child } = await start(runner));
    try {
      const { devices, cards } = await child.request('list', { library }, { totalMs: timeoutMs });
      attempts.push({ library, error: devices.length > 0 ? null : 'it has no devices' });
      if (devices.length > 0) return { devices, cards, attempts, child };
    } catch (error) {
      if (error instanceof LinkLost) throw error;
      attempts.push({ library, error: withOutput(error, child) });
    }
  }
  return { devices: [], cards: [], attempts, child };
}

/** No driver is no error: there are then no devices, and `attempts` says why. */
export async function listDevices(runner: RunnerCommand, timeoutMs = listingMs): Promise<Listing> {
  const { child, ...listing } = await findDriver(runner, timeoutMs);
  await child.kill();
  return listing;
}

async function start(runner: RunnerCommand): Promise<{ child: RunnerProcess; libraries: string[] }> {
  const child = new RunnerProcess(runner);
  try {
    const { libraries } = await child.request('libraries', {}, { totalMs: listingMs });
    return { child, libraries };
  } catch (error) {
    await child.kill();
    if (error instanceof LinkLost) throw error;
    throw new Error(`The runner does not work: ${withOutput(error, child)}`, { cause: error });
  }
}

function withOutput(error: unknown, child: RunnerProcess): string {
  return [messageOf(error), child.takeOutput()].filter(Boolean).join('\n');
}
