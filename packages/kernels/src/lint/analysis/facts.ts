// What the analysis finds in one kernel and the functions that it calls. Rules only look through these lists.
import type { Launch } from '@tunefarm/plan';
import type { Node } from '../source/tree.ts';
import type { Position } from '../warnings.ts';
import type { Space, Type } from './types.ts';
import type { Value } from './values.ts';

export interface Attribute {
  name: string;
  /** NaN where one is no constant. */
  values: number[];
  at: Position;
}

export interface Variable {
  at: Position;
  node: Node;
  role: 'program' | 'kernel-argument' | 'function';
  /** As declared. */
  type: Type;
  /** Without their underscores, such as `read_write`. */
  qualifiers: string[];
  attributes: Attribute[];
  /** What it was first given, before any conversion. */
  initial?: Value;
  /** The elements of an initialiser in braces. */
  elements?: Value[];
  isAssigned: boolean;
  /** At the point that the analysis has reached. */
  value: Value;
}

export interface Loop {
  at: Position;
  outer?: Loop;
  /** Stands for the number of the iteration. */
  symbol: string;
  /** The counter's end minus its start, where the loop has a counter. */
  extent?: Value;
  /** The copies of its body that the source asks the compiler for. */
  copies: number;
  /** An estimate for all those copies. */
  instructions: number;
}

export interface Guard {
  condition: Value;
  holds: boolean;
  /** How many loops stand round the test. */
  depth: number;
}

export interface Site {
  at: Position;
  /** The innermost. */
  loop?: Loop;
  guards: readonly Guard[];
}

export interface Operation extends Site {
  kind: 'operation';
  operator: string;
  left: Value;
  right: Value;
  result: Value;
}

/** Of a built-in function. */
export interface Call extends Site {
  kind: 'call';
  name: string;
  arguments: Value[];
  result: Value;
}

export interface Access extends Site {
  kind: 'access';
  space: Space;
  address: Value;
  /** Of all that is moved at once. */
  type: Type;
  /** Absent for a read. */
  stored?: Value;
}

export interface Branch extends Site {
  node: Node;
  condition: Value;
  /** The two values of a `?:`. */
  choices?: [Value, Value];
}

export interface Kernel {
  attributes: Attribute[];
  /** Where a plan tells. */
  launch?: Launch;
  variables: Variable[];
  operations: Operation[];
  calls: Call[];
  accesses: Access[];
  branches: Branch[];
  loops: Loop[];
  /** An estimate of its length, without index arithmetic. */
  instructions: number;
}
