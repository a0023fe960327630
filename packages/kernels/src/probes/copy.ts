import type { DeviceInfo, Fill, Plan } from '@tunefarm/plan';
import { block, type Code, repeat } from '../writer/code.ts';
import { streamingMacro } from '../writer/opencl.ts';
import { planOf } from './plans.ts';
import { busyLaunch, floats, type Probe } from './probe.ts';

/** An item copies `run` vectors of `width` floats from each of `streams` parts of the buffer. */
export interface CopyShape {
  group: number;
  width: number;
  run: number;
  streams: number;
  /** Its stores go past the cache, where the compiler has a way to say so. */
  streaming: boolean;
}

export const copyFills: Record<string, Fill> = { copied: { kind: 'constant', value: 1 } };

/** What a copy reads and writes together is a multiple of this, which every shape divides. */
export const copyUnitBytes = 2 ** 20;

/** One stream leaves a CPU's prefetchers idle, and many thrash its cache. A GPU wants neighbours to touch neighbours. */
export function copyShapes(device: DeviceInfo): CopyShape[] {
  const isCpu = device.type === 'cpu';
  const group = Math.min(64, busyLaunch({ ...device, type: 'gpu' }).items);
  return [false, true].flatMap((streaming) => [
    ...(isCpu ? [16] : [4, 16]).map((width) => ({ group, width, run: 1, streams: 1, streaming })),
    ...(isCpu ? [1, 2, 4] : []).map((streams) => ({ group: 1, width: 16, run: 2048, streams, streaming })),
  ]);
}

export function describeCopy({ group, width, streams, streaming }: CopyShape): string {
  const parts = streams === 1 ? '1 stream' : `${streams} streams`;
  return `groups of ${group}, float${width}, ${parts}, ${streaming ? 'streaming' : 'plain'} stores`;
}

const nameOf = ({ width, run, streams, streaming }: CopyShape) =>
  `${streaming ? 'stream' : 'copy'}_${streams}x${run}x${width}`;

function define(shape: CopyShape): Code {
  const { width, run, streams, streaming } = shape;
  const copy = (at: string) => (streaming ? `STREAM(from[${at}], to + ${at});` : `to[${at}] = from[${at}];`);
  return block(
    `__kernel void ${nameOf(shape)}(__global const float${width}* restrict from, __global float${width}* restrict to, int part)`,
    `const int first = get_global_id(0) * ${run};`,
    block(
      `for (int i = first; i < first + ${run}; i++)`,
      repeat(streams, (stream) => copy(stream === 0 ? 'i' : `i + ${stream} * part`)),
    ),
  );
}

/** Reads and writes `bytes` in all. The device's shapes share one program. */
export function copyPlan(device: DeviceInfo, shape: CopyShape, bytes: number): Plan {
  const length = bytes / 8;
  const part = length / shape.width / shape.streams;
  return planOf([streamingMacro, copyShapes(device).map(define)], {
    kernel: nameOf(shape),
    groups: part / shape.run / shape.group,
    items: shape.group,
    arguments: [floats('copied', 'input', length), floats('copies', 'output', length), part],
  });
}

/** Counts floats read from or written to global memory by a plain copy, while all compute units share it. */
export function bandwidthProbe(device: DeviceInfo): Probe {
  // 64 MiB each way outgrow the caches.
  const bytes = Math.min(2 ** 27, 2 ** Math.floor(Math.log2(device.maxMemAllocSize)));
  const plan = copyPlan(device, copyShapes(device)[0]!, bytes);
  return { plan, fills: copyFills, count: bytes / 4 / Math.max(1, device.computeUnits) };
}
