// A bundle holds facts alone. Which devices are alike, and so which fallback is best, is worked out by lookup.
import type { DeviceInfo } from './devices/info.ts';
import type { Formula } from './formula.ts';
import type { Config, PlanBody, Problem } from './plan.ts';

/** Raised only when an older reader would be misled. Readers pass over fields that they do not know. */
export const bundleFormat = 1;

/** What `lookup` takes as a problem, by operation. */
export type Problems = Record<string, Partial<Problem>>;

/** An npm export narrows `Known` to its own operations. */
export interface Bundle<Known extends Problems = Problems> {
  format: typeof bundleFormat;
  name: string;
  /** From 1, for each name. 0 for a bundle that was exported without being published. */
  version: number;
  /** SHA-256 of all the rest, as JSON with sorted keys and no spaces. */
  checksum: string;
  /** The selectors, where it holds only some of this version's device models. */
  cutTo?: string[];
  models: BundleModel[];
  operations: BundleOperation[];
  /** By SHA-256. SPIR-V is among them, in base64. */
  sources: Record<string, string>;
  /** Never there: it only carries the type. */
  readonly known?: Known;
}

export interface BundleModel {
  /** The fingerprint. */
  id: string;
  name: string;
  device: DeviceInfo;
}

export interface BundleOperation {
  name: string;
  /** Fills in what a lookup leaves out. */
  defaults: Problem;
  problems: TunedProblem[];
  /** For sizes that were not tuned. It is made for `defaults`. */
  guarded?: AnySize & { family: string };
}

export interface TunedProblem {
  problem: Problem;
  flops: number | null;
  /** The winners, and further configs that may serve as fallbacks. */
  variants: Variant[];
  /** One for each device model. */
  results: Result[];
  /** For each API: the inputs, reference and tolerance, with which a farm can verify the plans again. */
  workloads: Partial<Record<DeviceInfo['api'], object>>;
}

/** A plan whose sources are in the bundle, and whose numbers may depend on the problem. */
export interface PlanTemplate extends PlanBody<Formula> {
  programs: {
    sourceHash: string;
    spirvHash?: string;
    defines: Record<string, string | Formula>;
    options: string[];
  }[];
}

/** A plan, and where it is valid. */
export interface Recipe {
  plan: PlanTemplate;
  /** Each must give a number other than 0. */
  requires: Formula[];
}

export interface AnySize extends Recipe {
  /** The problem's values that may differ from those that it was made for. */
  free: string[];
}

/** Its own plan is the one that was timed, and is valid for this problem alone. */
export interface Variant extends Recipe {
  family: string;
  config: Config;
  anySize?: AnySize;
}

export interface Timing {
  /** The median, and its 95% confidence interval. */
  timeMs: number;
  lowMs: number;
  highMs: number;
}

export interface Result extends Timing {
  /** A model's id. */
  model: string;
  /** The index of the variant that won. */
  winner: number;
  /** False where the kernel has no reference. */
  verified: boolean;
  /** For each variant, its time over the winner's on this model. Null where it has not run there. */
  slowdowns: (number | 'failed' | null)[];
}
