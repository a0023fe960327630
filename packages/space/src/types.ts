import type { Config, FunnelRow, Parameter, Value } from '@tunefarm/plan';

/** Names that are fixed while a space is built: the problem's, and `device.*`. */
export type Scope = Readonly<Record<string, Value>>;

/** A config as one index into each parameter's values, in the order of `Space.parameters`. */
export type Point = readonly number[];

/** Uniform in [0, 1). */
export type Random = () => number;

/**
 * One parameter's layer of a decision diagram. A node's edges are the values that may come next, and each
 * path from node 0 of the first layer through the last layer is a valid combination.
 */
export interface Layer {
  /** Into `Space.parameters`. */
  parameter: number;
  /** Node n has the edges from `firstEdges[n]` up to `firstEdges[n + 1]`. */
  firstEdges: Int32Array;
  /** For each edge, an index into the parameter's values, rising within a node. */
  choices: Int32Array;
  /** For each edge, its node in the next layer. */
  targets: Int32Array;
  /** For each node, the paths from it to the end. A dead end has none. */
  counts: Float64Array;
}

/** The configs that pass all constraints. It is never listed, so it may be far larger than memory. */
export interface Space {
  readonly parameters: readonly Parameter[];
  /** The number of configs before pruning. */
  readonly cartesian: number;
  /** The number of valid configs. Past 2^53 it is rounded, and only `sample` reaches them all. */
  readonly size: number;
  /** A diagram for each group of parameters that constraints join. A space that is a list has none. */
  readonly factors?: readonly (readonly Layer[])[];
  /**
   * What each constraint pruned. The rows add up to `cartesian - size`. Putting them in the declared order costs
   * several builds, so funnels that are made together share the work allowed for that: this is one of `among`.
   */
  funnel(among?: number): FunnelRow[];
  /** The valid point of this rank, from 0 to `size - 1`. */
  pointAt(rank: number): Point;
  contains(point: Point): boolean;
  /** A valid point, each as likely as any other. */
  sample(random: Random): Point;
  configOf(point: Point): Config;
  /** Undefined when the config lacks a parameter or has a value that is not listed. It may be pruned. */
  pointOf(config: Config): Point | undefined;
}
