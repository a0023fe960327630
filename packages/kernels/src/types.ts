import type {
  Api,
  Config,
  DeviceInfo,
  Fill,
  Plan,
  Problem,
  SpaceDefinition,
  Target,
  Workload,
} from '@tunefarm/plan';

/** What is computed. */
export interface Operation {
  name: string;
  description: string;
  presets: Readonly<Record<string, Problem>>;
  /** What is tuned when the user names no problem. Only a spec has more than one. */
  defaultProblems: readonly Problem[];
  /** Fills in what was left out. Throws an InputError that names what is unknown or out of range. */
  completeProblem(given: Problem): Problem;
  /** The values that a completed problem leaves out, so that the usual one is short to write and read. */
  implied?: Problem;
  /** The direct algorithm's count, whatever the family. */
  flops(problem: Problem): number | null;
  /** May be slow: it computes the host's samples. `api` is one that a family has; by default OpenCL. */
  workload(problem: Problem, api?: Api): Workload;
  /**
   * Where families trade accuracy for speed: the error that is admitted unless the user sets a limit.
   * An error is the largest difference from the reference, over the reference's largest magnitude.
   */
  defaultMaxError?(problem: Problem): number;
  families: readonly Family[];
  guarded?: GuardedKernel;
}

/** One untuned kernel for any size, which bundles carry. Its numbers are expressions of `values`. */
export interface GuardedKernel {
  source: string;
  kernel: string;
  /** Of floats. They are its first arguments. */
  buffers: { name: string; role: 'input' | 'output'; length: string }[];
  /** The problem's values that follow them, as ints. It holds only where the others are at their defaults. */
  values: string[];
  global: string[];
  constraints: string[];
}

/** One parameterised way to compute an operation. Every method is pure, and takes a completed problem. */
export interface Family {
  name: string;
  description: string;
  /** What it can write plans for. When absent, only OpenCL. */
  targets?: readonly Target[];
  /** Why it cannot compute this problem, where it cannot. */
  refuses?(problem: Problem): string | undefined;
  /** Constraints may use the parameters, the problem's names and `device.*`. */
  space(problem: Problem): SpaceDefinition;
  /** Tried first. Where a device's limits prune it, the nearest valid config stands in. */
  defaultConfig(problem: Problem): Config;
  /** Named configs, as changes to the default. A search tries those that are valid before it guesses. */
  presets?(problem: Problem): Record<string, Config>;
  /** Expressions, like constraints, by which a user's limits prune before anything is compiled. */
  estimates?(problem: Problem): {
    /** In bytes, and never more than the plan's. */
    workspace?: string;
    error?: string;
  };
  /** What its configs use, by which the hardware-aware rules prune. */
  usage?(problem: Problem): Usage | undefined;
  /** It does less arithmetic than its operation counts. */
  savesFlops?: boolean;
  model?: TimeModel;
  /**
   * For one of its targets; by default the first. Throws an InputError for a config whose sizes make no sense,
   * such as a launch of 0 items. Vulkan's plan still needs `withSpirv`.
   */
  plan(problem: Problem, config: Config, target?: Target): Plan;
}

/** Expressions, like constraints. */
export interface Usage {
  groupItems: string;
  /** Of 32 bits, in one item. */
  registers: string;
  /** The distinct bytes that a group reads through the cache in one pass of its main loop. */
  groupBytes: string;
  /** In elements. */
  loadWidth: string;
  /** Absent where it never does. */
  usesLocalMemory?: string;
  /** For each read-only tensor that can be an image, the knob that makes it one. */
  imageFlags: string[];
}

/** Predicts a family's times from a few micro-benchmarks. */
export interface TimeModel {
  /** The farm times these on each device model before the first trial. There may be none. */
  probes(problem: Problem, device: DeviceInfo): { fills: Record<string, Fill>; plans: Record<string, Plan> };
  /** From each probe's time for one run of its steps, a function that gives a config's. All in milliseconds. */
  predictor(
    problem: Problem,
    device: DeviceInfo,
    probeMs: Record<string, number>,
  ): (config: Config) => number;
}
