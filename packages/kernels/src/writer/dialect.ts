import type { Plan } from '@tunefarm/plan';
import type { Code } from './code.ts';
import type { Index } from './indices.ts';

export type Axis = 0 | 1 | 2;

/** An array in local memory, of `length` vectors of `width` floats. */
export interface LocalArray {
  name: string;
  width: number;
  length: number;
}

/** One kernel and its launch. Declarations are data, because each language puts them somewhere else. */
export interface Kernel {
  name: string;
  /** Buffers of floats, by their names in the plan. */
  reads: string[];
  writes: string[];
  localArrays?: LocalArray[];
  /** The items to launch along each axis. */
  global: number[];
  /** When absent, the kernel works with groups of any size. */
  local?: number[];
  body: Code;
}

/**
 * All that differs between kernel languages. The rest of a body keeps to what OpenCL C, GLSL and CUDA
 * share: `int` arithmetic, `min`, `max`, loops, and arrays that are indexed and never pointed into.
 */
export interface Dialect {
  api: Plan['api'];
  /** Ids are of type `int`. */
  globalId(axis: Axis): string;
  groupId(axis: Axis): string;
  localId(axis: Axis): string;
  /** A statement that waits for the group, and for its writes to local memory. */
  barrier: string;
  /** The type of `width` floats. */
  floats(width: number): string;
  zero(width: number): string;
  vector(lanes: string[]): string;
  lane(vector: string, lane: number): string;
  /** `width` neighbouring floats from element `index` on, which need not be aligned. */
  load(buffer: string, index: Index, width: number): string;
  store(buffer: string, index: Index, width: number, value: string): string;
  /** A statement that adds a scalar times a vector to `sum`. */
  multiplyAdd(sum: string, scalar: string, vector: string): string;
  define(kernel: Kernel): Code;
}
