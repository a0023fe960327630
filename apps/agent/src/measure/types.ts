import type { Deadlines, Plan, TrialResult, Workload } from '@tunefarm/plan';

export interface Batch {
  /** Batches with the same key share their workload and their baseline. */
  key: string;
  workload: Workload;
  plans: Plan[];
  deadlines: Deadlines;
  /** The best time known from elsewhere, for stopping early on slow variants. */
  bestMs: number | null;
  /** The bytes of a fill or reference file. */
  readFile(hash: string): Promise<Uint8Array>;
  /** Once aborted, no further variant starts, and the call ends soon, without an error. */
  signal?: AbortSignal;
  /** Why the device is waiting, such as heat; null when it goes on. */
  onWait?(reason: string | null): void;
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
  close(): Promise<void>;
}

/** No variant can be judged: the reference failed, or the inputs do not fit the device. */
export class WorkloadError extends Error {
  override name = 'WorkloadError';
}
