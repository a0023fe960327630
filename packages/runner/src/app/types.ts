// What Node apps get in an exported npm package.
import type { DeviceInfo, Plan } from '@tunefarm/plan';

export type Scalar = number | bigint | readonly (number | bigint)[];

/**
 * By the plan's names: a typed array for a buffer or an image, a number for a scalar, a list for a vector.
 * Halves are their bits, in a Uint16Array. What is left out stays on the device as it was.
 */
export type Values = Record<string, ArrayBufferView | Scalar>;

export interface Kernel {
  /** Writes the inputs, runs the plan and fills the outputs. Gives the device's time in milliseconds, where it has one. */
  run(values?: Values): Promise<number | null>;
  /** Copies inputs to the device, and sets scalars. The plan's setup runs again where it uses one of them. */
  write(values: Values): void;
  /** Puts one run in the queue, and does not wait. */
  enqueue(): void;
  /** Waits for the queue, and fills the outputs. */
  read(outputs: Values): Promise<void>;
  release(): Promise<void>;
}

/** What `createTiling` makes. */
export interface TileSearch {
  next(): readonly [number, number];
  record(tile: readonly [number, number], timeMs: number): void;
}

export interface Device {
  /** For `lookup`. */
  info: DeviceInfo;
  /** For `createTiling`: files in the cache directory, kept apart for each device and driver. */
  store: { read(key: string): string | undefined; write(key: string, text: string): void };
  /** How many programs came from the cache, and needed no compiling. */
  readonly cachedPrograms: number;
  /** Builds a plan and allocates its memory. */
  prepare(plan: Plan, tiling?: TileSearch): Promise<Kernel>;
  /** Releases its kernels too. */
  close(): Promise<void>;
}

export interface DeviceOptions {
  /** Default: `opencl`. */
  api?: DeviceInfo['api'];
  /** The first device that passes is opened. Default: the first GPU, else the first device. */
  choose?(info: DeviceInfo): boolean;
  /** For program binaries and tiling state; null for none. Default: ~/.cache/tunefarm. */
  cacheDirectory?: string | null;
}

export type OpenDevice = (options?: DeviceOptions) => Device;
