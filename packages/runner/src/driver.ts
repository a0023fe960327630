// What the protocol needs of an API.
import type { DeviceInfo, ElementType } from '@tunefarm/plan';
import type {
  BufferShape,
  DeviceList,
  Difference,
  Id,
  ImageShape,
  LaunchGroup,
  ReplyOf,
  RunTimes,
} from './protocol.ts';

/** A buffer or an image. */
export interface Memory {
  type: ElementType;
  bytes: number;
  write(data: Buffer): void;
  fill(byte: number): void;
  read(into: Buffer): void;
  checkGuards(): Difference | null;
  release(): void;
}

export interface Program {
  describe(kernel: string): ReplyOf<'describe'>;
  release(): void;
}

/** Finds what the runner holds under an id. */
export interface Held<P, M> {
  program(id: Id): P;
  memory(id: Id): M;
}

export interface Device<P extends Program = Program, M extends Memory = Memory> {
  info: DeviceInfo;
  /** With no program, the log says why. */
  build(code: Buffer, options: string[]): Promise<{ program: P | null; log: string }>;
  allocateBuffer(shape: BufferShape): M;
  allocateImage(shape: ImageShape): M;
  /** `isRunning` may be asked at any time until it has ended. */
  run(
    held: Held<P, M>,
    groups: LaunchGroup[],
    runs: number,
  ): { times: Promise<RunTimes>; isRunning(): boolean };
}

export interface Driver {
  /** The libraries to try, in order. */
  libraries(): string[];
  list(library: string): DeviceList;
  open(library: string, deviceIndex: number): Device;
}

/** A request was turned down before it reached the driver, so the device is as good as before. */
export class UnfitError extends Error {
  override name = 'UnfitError';
}

/** Each launch of the groups in turn, as often as it runs. */
export function* inOrder<T>(groups: { repeat: number; launches: T[] }[], runs = 1): Generator<T> {
  for (let run = 0; run < runs; run++) {
    for (const { repeat, launches } of groups) {
      for (let i = 0; i < repeat; i++) yield* launches;
    }
  }
}

export const launchCount = (groups: { repeat: number; launches: unknown[] }[]): number =>
  groups.reduce((sum, { repeat, launches }) => sum + repeat * launches.length, 0);
