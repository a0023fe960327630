import type { Deadlines, Objective, Plan, Sensors, TrialResult, Workload } from '@tunefarm/plan';

export interface Batch {
  /** Batches with the same key share their workload and their baseline. */
  key: string;
  workload: Workload;
  plans: Plan[];
  deadlines: Deadlines;
  /** Absent means time. */
  objective?: Objective;
  /** No two plans share a build, so that what happens under one is its own doing. */
  standalone?: boolean;
  /** The best time known from elsewhere, for stopping early on slow variants. */
  bestMs: number | null;
  /** The bytes of a fill or reference file. */
  readFile(hash: string): Promise<Uint8Array>;
  /** Once aborted, no further variant starts, and the call ends soon, without an error. */
  signal?: AbortSignal;
  /** Why the device is waiting, such as heat; null when it goes on. */
  onWait?(reason: string | null): void;
  /** Which plan is about to have the device to itself: -1 for the reference, and null when that is over. */
  onRunning?(index: number | null): void;
}

/** Measures plans on one device, one call at a time. A variant's failure is a result, never an error. */
export interface Meter {
  /** Gives each result as soon as it is known, in any order. `index` is into `batch.plans`. */
  measure(batch: Batch, onResult: (index: number, result: TrialResult) => void): Promise<void>;
  /**
   * Verifies each plan again, built as an app would build it, and times them in interleaved rounds on one
   * clock: sample i of each ok result is from round i. Empty when aborted.
   */
  runFinals(batch: Batch): Promise<TrialResult[]>;
  /** Why the device should take no work now, such as heat. It reads the sensors. */
  obstacle(): Promise<string | null>;
  /** The last reading. */
  sensors(): Sensors;
  /** Settles when the runners have loaded their compilers. */
  warm(): Promise<unknown>;
  /** False once its first runner has ended. */
  isOpen(): boolean;
  reopen(): Promise<void>;
  close(): Promise<void>;
}

/** A runner starts, but not on the device. No variant is to blame. */
export class CannotOpenError extends Error {
  override name = 'CannotOpenError';
}

/** Results would be filed under a driver that did not make them. */
export class DeviceChangedError extends CannotOpenError {
  override name = 'DeviceChangedError';
}

/** No variant can be judged: the reference failed, or the inputs do not fit the device. */
export class WorkloadError extends Error {
  override name = 'WorkloadError';
}
