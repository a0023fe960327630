import type { Config, FunnelRow, Parameter, Value } from '@tunefarm/plan';

/** Names that are fixed while a space is built: the problem's, and `device.*`. */
export type Scope = Readonly<Record<string, Value>>;

/** A config as one index into each parameter's values, in the order of `Space.parameters`. */
export type Point = readonly number[];

/** Uniform in [0, 1). */
export type Random = () => number;

/** The configs that pass all constraints. It is never listed, so it may be far larger than memory. */
export interface Space {
  readonly parameters: readonly Parameter[];
  /** The number of configs before pruning. */
  readonly cartesian: number;
  /** The number of valid configs. */
  readonly size: number;
  /** What each constraint pruned. The rows add up to `cartesian - size`. */
  funnel(): FunnelRow[];
  /** The valid point of this rank, from 0 to `size - 1`. */
  pointAt(rank: number): Point;
  contains(point: Point): boolean;
  /** A valid point, each as likely as any other. */
  sample(random: Random): Point;
  configOf(point: Point): Config;
  /** Undefined when the config lacks a parameter or has a value that is not listed. It may be pruned. */
  pointOf(config: Config): Point | undefined;
}
