import { type Fill, median, type Plan } from '@tunefarm/plan';
import type { LoadedPlan, PlanDevice } from '@tunefarm/tests/support/plan-device';

/** An item copies `run` vectors of 16 floats from each of `streams` parts of the buffer. */
interface CopyShape {
  group: number;
  run: number;
  streams: number;
  /** Its stores go past the cache, where the compiler has a way to say so. */
  streaming: boolean;
}

export interface Copy {
  plan: Plan;
  /** What one run reads and writes together. */
  bytes: number;
  gbPerSecond: number;
  description: string;
}

const vectorBytes = 64;
const searchRounds = 5;
const copyFills: Record<string, Fill> = { from: { kind: 'constant', value: 1 } };

// One stream leaves a CPU's prefetchers idle, and many thrash its cache. A GPU wants neighbours to touch neighbours.
const shapes: CopyShape[] = [false, true].flatMap((streaming) => [
  { group: 64, run: 1, streams: 1, streaming },
  ...[1, 2, 4].map((streams) => ({ group: 1, run: 2048, streams, streaming })),
]);

function copyPlan(vectors: number, { group, run, streams, streaming }: CopyShape): Plan {
  const part = vectors / streams;
  const source = `#define STORE(value, address) *(address) = (value)
#if ${Number(streaming)} && defined(__has_builtin)
#if __has_builtin(__builtin_nontemporal_store)
#undef STORE
#define STORE __builtin_nontemporal_store
#endif
#endif
__kernel void copy(__global const float16* restrict from, __global float16* restrict to) {
  const int first = get_global_id(0) * ${run};
  for (int i = first; i < first + ${run}; i++) {
    for (int at = i; at < i + ${vectors}; at += ${part}) STORE(from[at], to + at);
  }
}
`;
  const names = ['from', 'to'];
  return {
    api: 'opencl',
    programs: [{ source, defines: {}, options: [] }],
    buffers: names.map((name) => ({
      name,
      role: name === 'to' ? 'output' : 'input',
      type: 'float',
      length: 16 * vectors,
    })),
    images: [],
    setup: [],
    steps: [
      {
        program: 0,
        kernel: 'copy',
        global: [part / run],
        local: [group],
        arguments: names.map((name) => ({ kind: 'buffer', name })),
      },
    ],
  };
}

/** The fastest of several copy kernels that read and write about `bytes` in all. */
export async function findCopy(device: PlanDevice, bytes: number): Promise<Copy> {
  const unit = Math.max(...shapes.map(({ group, run, streams }) => group * run * streams));
  const vectors = unit * Math.max(1, Math.round(bytes / 2 / vectorBytes / unit));
  const moved = 2 * vectors * vectorBytes;
  const copies: Copy[] = [];
  for (const shape of shapes) {
    const plan = copyPlan(vectors, shape);
    const [ms] = await timeInTurns(device, [{ plan, fills: copyFills }], searchRounds);
    const description = `groups of ${shape.group}, ${shape.streams} streams, ${shape.streaming ? 'streaming' : 'plain'} stores`;
    copies.push({ plan, bytes: moved, gbPerSecond: moved / ms! / 1e6, description });
  }
  return copies.reduce((best, copy) => (copy.gbPerSecond > best.gbPerSecond ? copy : best));
}

/** Each plan's median in milliseconds. They take turns, so that the neighbours' load slows all alike. */
export async function timeInTurns(
  device: PlanDevice,
  entrants: { plan: Plan; fills: Record<string, Fill> }[],
  rounds: number,
): Promise<number[]> {
  const loaded: LoadedPlan[] = [];
  for (const { plan, fills } of entrants) loaded.push(await device.load(plan, fills));
  for (const each of loaded) await each.run();
  const times = loaded.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, each] of loaded.entries()) times[index]!.push(await each.run());
  }
  for (const each of loaded) await each.release();
  return times.map(median);
}

/** `bytes` is the least that the plan must move: each input read once, and each output written once. */
export async function timeAgainstCopy(
  device: PlanDevice,
  copy: Copy,
  entrant: { plan: Plan; fills: Record<string, Fill>; bytes: number },
  rounds = 21,
) {
  const [ms, copyMs] = await timeInTurns(device, [entrant, { plan: copy.plan, fills: copyFills }], rounds);
  const gbPerSecond = entrant.bytes / ms! / 1e6;
  const copyGbPerSecond = copy.bytes / copyMs! / 1e6;
  return { ms: ms!, gbPerSecond, copyGbPerSecond, share: gbPerSecond / copyGbPerSecond };
}
