import type { PackedPlan } from './plan.ts';
import type { PackedWorkload } from './workload.ts';

/** Raised when agents and coordinators of different versions can no longer work together. */
export const protocolVersion = 1;

export interface Deadlines {
  /** For one build. */
  buildMs: number;
  /** For one run of a plan. */
  runMs: number;
}

/** What a search minimises. */
export const objectives = ['time', 'energy'] as const;
export type Objective = (typeof objectives)[number];

/** A batch of work that one device holds until it finishes, gives it back or falls silent. */
export interface Lease {
  id: number;
  /** Trials are measured one by one. Finals are timed against each other, interleaved. */
  kind: 'trials' | 'finals';
  /** Batches of one search share their workload and their baseline. */
  searchId: number;
  workload: PackedWorkload;
  variants: { trialId: number; plan: PackedPlan }[];
  deadlines: Deadlines;
  /** Absent means time. For energy, every variant runs for as long as the sensor needs. */
  objective?: Objective;
  /** The search's best time so far. A variant that is clearly slower is not timed to the end. */
  bestMs: number | null;
  /** The lease is lost unless it is renewed within this time. */
  renewWithinMs: number;
}
