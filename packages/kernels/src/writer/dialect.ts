import type { Launch, PlanBuffer, PlanImage, Target } from '@tunefarm/plan';
import type { Code } from './code.ts';
import type { Index } from './indices.ts';

export type Axis = 0 | 1 | 2;
export type Memory = PlanBuffer | PlanImage;
export type Precision = 'float' | 'half';

/** An array in local memory, of `length` vectors of `width` reals. */
export interface LocalArray {
  name: string;
  width: number;
  length: number;
  /** In OpenCL only: a second name, by which `load` and `store` see the same memory as halves. */
  asHalves?: string;
  /** It starts where a vector of any width may. */
  aligned?: boolean;
}

/** One kernel and its launch. Declarations are data, because each language puts them somewhere else. */
export interface Kernel {
  name: string;
  reads: Memory[];
  /** A buffer that is written may be read too. An image may not. */
  writes: Memory[];
  /** Arguments of type `int`, for a kernel that is launched several times. */
  scalars?: Record<string, number>;
  /** Other memory for this launch, by the name that the body uses: to swap two buffers between steps. */
  bindings?: Record<string, Memory>;
  localArrays?: LocalArray[];
  /** The items to launch along each axis. */
  global: number[];
  /** When absent, the kernel works with groups of any size. */
  local?: number[];
  /** With coalesced tiling: the items that would give each one pass. The body copes with any global size. */
  domain?: number[];
  body: Code;
}

/**
 * All that differs between kernel languages. The rest of a body keeps to what OpenCL C, GLSL and CUDA
 * share: `int` arithmetic, `min`, `max`, loops, and arrays that are indexed and never pointed into.
 * A real is a number in the dialect's precision. Loads and stores convert from and to what memory holds.
 */
export interface Dialect {
  target: Target;
  precision: Precision;
  /** Ids are of type `int`. */
  globalId(axis: Axis): string;
  groupId(axis: Axis): string;
  localId(axis: Axis): string;
  /** A statement that waits for the group, and for its writes to local memory. */
  barrier: string;
  /** Like `barrier`, for the group's writes to buffers too. */
  fullBarrier: string;
  globalSize(axis: Axis): string;
  /** Stores of aligned vectors of reals that go past the cache. `helper` must stand ahead of the kernels. */
  streaming: { helper: Code; store: Dialect['store'] };
  /** The type of `width` reals. Only OpenCL has more than 4. */
  reals(width: number): string;
  literal(value: number): string;
  zero(width: number): string;
  /** A vector with one real in every lane. */
  splat(scalar: string, width: number): string;
  vector(lanes: string[]): string;
  lane(vector: string, lane: number): string;
  /** `width` neighbouring elements from `index` on. `isAligned` promises that `width` divides `index`. */
  load(buffer: PlanBuffer, index: Index, width: number, isAligned?: boolean): string;
  /** Integers are rounded to the nearest, and saturate. */
  store(buffer: PlanBuffer, index: Index, width: number, value: string): string;
  /**
   * `load` and `store` for an index that `width` divides, which is then one access. Not for the caller's
   * buffers, whose start may be unaligned. A local array must be `aligned`.
   */
  aligned(space: 'global' | 'local'): Pick<Dialect, 'load' | 'store'>;
  /** In OpenCL only. Four reals. Outside the image they are zeros, or those of the nearest texel. */
  readTexel(image: PlanImage, x: Index, y: Index, outside?: 'zero' | 'edge'): string;
  writeTexel(image: PlanImage, x: Index, y: Index, value: string): string;
  /** A statement that adds a scalar times a vector to `sum`. */
  multiplyAdd(sum: string, scalar: string, vector: string): string;
  /** Of two vectors of at most 4 reals. */
  dot(left: string, right: string): string;
  /** The sum of the lanes of a variable. */
  sumLanes(vector: string, width: number): string;
  /** What must stand ahead of these kernels. */
  preamble(kernels: Kernel[]): Code;
  define(kernel: Kernel): Code;
  /** The sizes to launch it with. */
  geometry(kernel: Kernel): Pick<Launch, 'global' | 'local' | 'domain'>;
}

export const isImage = (memory: Memory): memory is PlanImage => 'size' in memory;

/** The shortest text that C and GLSL read as this float. */
export function floatLiteral(value: number): string {
  const digits = String(Number(Math.fround(value).toPrecision(9)));
  return `${/[.e]/.test(digits) ? digits : `${digits}.0`}f`;
}
