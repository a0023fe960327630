// The errors of the fused 1D kernels, by the measure and on the inputs of Zhang et al.'s two papers.
import { findKernel, parseProblem } from '@tunefarm/kernels';
import { type Config, type RandomFill, randomElement } from '@tunefarm/plan';
import { backwardFilter, conv2d } from '../conformance/convolution.ts';
import type { PlanDevice } from './plan-device.ts';

interface PublishedError {
  name: string;
  family: string;
  problem: string;
  /** Over the default config. */
  config: Config;
  /** Of each input, in the order of the plan's buffers. */
  ranges: [number, number][];
  error: number;
}

/** Im2col-Winograd: the tile, the taps, and the errors with 64 and with 512 channels. */
const im2colTable = [
  [7, 2, 1.43e-7, 4.31e-7],
  [6, 3, 2.04e-7, 5.2e-7],
  [5, 4, 2.09e-7, 8.28e-7],
  [4, 5, 2.1e-7, 7.21e-7],
  [3, 6, 2.65e-7, 1.12e-6],
  [2, 7, 2.56e-7, 9.75e-7],
  [10, 7, 1.04e-5, 1.59e-5],
  [9, 8, 9.86e-6, 1.48e-5],
  [8, 9, 9.66e-6, 1.4e-5],
] as const;

// The error follows from the length of the sums, so a few outputs stand for a whole batch.
const im2colErrors = im2colTable.flatMap(([tile, taps, ...errors]) =>
  [64, 512].map(
    (channels, index): PublishedError => ({
      name: `Im2col-Winograd F(${tile},${taps}), ${channels} channels`,
      family: 'conv2d/im2col-winograd',
      problem: `batch=1,channels=${channels},filters=8,height=${taps},width=${4 * tile + taps - 1},filterHeight=${taps},filterWidth=${taps},pad=0,layout=NHWC`,
      config: { STATES: tile + taps - 1 },
      ranges: [
        [1, 2],
        [1, 2],
      ],
      error: errors[index]!,
    }),
  ),
);

/** WinRS: the states, the filter's side, the storage, and the largest error of its kernels with those states. */
const winrsTable = [
  [4, 3, 'float', 4.79e-7],
  [8, 3, 'float', 8.26e-7],
  [16, 5, 'float', 1.34e-5],
  [16, 9, 'float', 1.34e-5],
  [8, 3, 'half', 2.69e-3],
  [16, 9, 'half', 1.09e-2],
] as const;

const winrsErrors = winrsTable.map(
  ([states, side, storage, error]): PublishedError => ({
    name: `WinRS F(${side},${states - side + 1}), ${storage}`,
    family: 'conv2d-backward-filter/winrs',
    problem: `batch=8,channels=4,filters=4,height=24,width=48,filterHeight=${side},filterWidth=${side},pad=${side >> 1},layout=NHWC,storage=${storage}`,
    // One segment of this small problem has sums of thousands of terms, as each of a large one's has.
    config: { STATES: states, SEGMENTS: 1, HALF_STAGE: storage === 'half' },
    ranges: [
      [0, 1],
      [0, storage === 'half' ? 0.01 : 1],
    ],
    error,
  }),
);

export const publishedErrors = [...im2colErrors, ...winrsErrors];

/** The mean relative error against sums in doubles. */
export async function measureError(device: PlanDevice, entry: PublishedError): Promise<number> {
  const { operation, families } = findKernel(entry.family);
  const problem = parseProblem(operation, entry.problem);
  const plan = families[0]!.plan(problem, { ...families[0]!.defaultConfig(problem), ...entry.config });
  const fills: Record<string, RandomFill> = {};
  const inputs: Record<string, Float64Array> = {};
  for (const [index, [min, max]] of entry.ranges.entries()) {
    const { name, type, length } = plan.buffers[index]!;
    const fill: RandomFill = { kind: 'random', seed: index + 1, min, max };
    fills[name] = fill;
    inputs[name] = Float64Array.from({ length }, (_, element) => randomElement(fill, type, element));
  }
  const { images = [], weights = [], outputGradients = [] } = inputs;
  const results =
    operation.name === 'conv2d'
      ? conv2d.compute(problem, { images, weights, biases: undefined })
      : backwardFilter.compute(problem, { images, outputGradients });
  const [[name, exact]] = Object.entries(results) as [[string, Float64Array]];
  const loaded = await device.load(plan, fills);
  await loaded.run();
  const got = await loaded.read(name);
  await loaded.release();
  return exact.reduce((sum, value, index) => sum + Math.abs(got[index]! / value - 1), 0) / exact.length;
}
