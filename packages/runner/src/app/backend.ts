// What an app's device needs of an API.
import type { DeviceInfo, Launch, Plan, Role } from '@tunefarm/plan';
import type { Memory } from '../driver.ts';
import type { RunnerLaunch } from '../protocol.ts';
import type { Cache } from './cache.ts';

export type Tile = readonly [number, number];

/** One run in the queue. */
export interface Run {
  /** It does not wait. */
  isOver(): boolean;
  /** Once it is over. Throws if the device gave up on it. */
  timeMs(): number | null;
  release(): void;
}

/** A plan whose programs are built, and whose memory is allocated. */
export interface Loaded {
  /** In the order of `memoryOf`. */
  memories: Memory[];
  /** How many of its programs needed no compiling. */
  cachedPrograms: number;
  /** With a tile, a launch that has a domain is sized for it. */
  enqueue(steps: Plan['steps'], tile?: Tile): Run;
  /** For when a scalar has changed. */
  forgetArguments(): void;
  finish(): Promise<void>;
  release(): void;
}

export interface Backend {
  load(plan: Plan): Promise<Loaded>;
  close(): void;
}

/** The devices of one library. */
export interface Offer {
  devices: DeviceInfo[];
  open(index: number, binaries: Cache | null): Backend;
}

export const memoryOf = ({ buffers, images }: Plan): { name: string; role: Role }[] => [
  ...buffers,
  ...images,
];

export const groupsOf = (steps: Plan['steps']) =>
  steps.map((step) =>
    'repeat' in step ? { repeat: step.repeat, launches: step.steps } : { repeat: 1, launches: [step] },
  );

export function globalSize({ global, local, domain }: Launch, tile: Tile | undefined): number[] {
  if (!domain || !tile) return global;
  return domain.map((extent, axis) => {
    const group = local?.[axis] ?? 1;
    return Math.ceil(extent / (tile[axis]! * group)) * group;
  });
}

/** With its memory named by places in `memoryOf`. */
export function numbered(plan: Plan, launch: Launch): RunnerLaunch {
  const names = memoryOf(plan).map(({ name }) => name);
  return {
    ...launch,
    arguments: launch.arguments.map((argument) =>
      argument.kind === 'buffer' || argument.kind === 'image'
        ? { kind: 'memory', id: names.indexOf(argument.name) }
        : argument,
    ),
  };
}

/** Gathers what a plan holds, so that all of it is given back, also when loading fails half-way. */
export async function withParts<T>(
  load: (keep: <Part extends { release(): void }>(part: Part) => Part) => Promise<T>,
): Promise<T & { release(): void }> {
  const parts: { release(): void }[] = [];
  const release = () => {
    for (const part of parts.splice(0).reverse()) part.release();
  };
  try {
    const loaded = await load((part) => {
      parts.push(part);
      return part;
    });
    return { ...loaded, release };
  } catch (error) {
    release();
    throw error;
  }
}
