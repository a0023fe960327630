import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** `error` fails the one call, and `lose-context` every later launch of that process too. */
type Action = 'abort' | 'exit' | 'kill-self' | 'kill-pid' | 'hang' | 'error' | 'lose-context';

/** The environment variables that the fault driver reads. With none, it only passes calls on. */
export interface Faults {
  FAULT_LIST?: Action;
  FAULT_BUILD?: Action;
  FAULT_LAUNCH?: Action;
  FAULT_RELEASE?: Action;
  /** Builds and launches misbehave only for programs with this text, such as `#define V 2\n`. */
  FAULT_MARKER?: string;
  /** The action happens only if this file does not exist yet, and creates it. */
  FAULT_ONCE_FILE?: string;
  /** Holds the id of the process that `kill-pid` kills. */
  FAULT_PID_FILE?: string;
  /** `slow` and `fast` scale the device's clock by 125/3. `huge` is no fault: it only starts near 2^64. */
  FAULT_EVENTS?: 'zero' | 'reversed' | 'missing' | 'slow' | 'fast' | 'huge';
  /** Launches fail while this many events are unreleased. */
  FAULT_MAX_EVENTS?: string;
  /** Each launch of a process takes this share longer than the last, such as `0.02`, up to 50 times in all. */
  FAULT_DRIFT?: string;
  /** With a drift, even of 0: what any launch takes before it, so that the machine's load plays no part. */
  FAULT_STEADY_MS?: string;
  /** The same, for programs with the marker. */
  FAULT_MARKED_MS?: string;
  FAULT_DEVICE_NAME?: string;
  FAULT_DRIVER_VERSION?: string;
  FAULT_C_VERSION?: string;
  FAULT_DEVICE_TYPE?: 'gpu';
  /** It is a card on PCI bus 193, and says so through this extension. */
  FAULT_CARD_EXTENSION?: string;
  /** Gets a line, with the process id first, for each `build`, `built`, `launch` and `fault`. */
  FAULT_LOG?: string;
}

export interface FaultDriver {
  path: string;
  /** For a runner, or for an agent that starts one. */
  env(faults?: Faults): Record<string, string>;
  remove(): void;
}

/** With `pixel`, it hands out its functions as the drivers of older Pixel phones do, and has no faults. */
export function buildFaultDriver(style: 'plain' | 'pixel' = 'plain'): FaultDriver {
  const directory = mkdtempSync(join(tmpdir(), 'tunefarm-fault-driver-'));
  const path = join(directory, 'libfault.so');
  const source = fileURLToPath(new URL('fault-driver.c', import.meta.url));
  execFileSync('cc', [
    '-shared',
    '-fPIC',
    ...(style === 'pixel' ? ['-DPIXEL'] : []),
    '-o',
    path,
    source,
    '-ldl',
  ]);
  return {
    path,
    env: (faults = {}) => ({ TUNEFARM_OPENCL_LIBRARY: path, ...faults }),
    remove: () => rmSync(directory, { recursive: true, force: true }),
  };
}
