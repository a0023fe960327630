import { type Config, type Constraint, elementBytes, type Parameter } from '@tunefarm/plan';
import { exactUpTo } from '../numbers.ts';
import type { Picture } from '../types.ts';
import { loads, sources } from './layout.ts';

const vectors = [1, 2, 4, 8, 16];
const rowCounts = [1, 2, 4, 8];
const groupWidths = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const groupHeights = [1, 2, 4, 8, 16, 24, 32];

export const sharedParameters = (takesWords: boolean): Parameter[] => [
  { name: 'SOURCE', values: [...sources] },
  { name: 'MATH', values: ['float', 'half', 'short', ...(takesWords ? ['words'] : [])] },
  { name: 'VECTOR', values: vectors },
  { name: 'ROWS', values: rowCounts },
  { name: 'LOAD', values: [...loads] },
  { name: 'STAGE', values: [false, true] },
  { name: 'STREAM', values: [false, true] },
  { name: 'PREFETCH', values: [false, true] },
  // With 0, the driver chooses the group.
  { name: 'WG_X', values: [0, ...groupWidths] },
  { name: 'WG_Y', values: groupHeights },
];

/** Four outputs an item in groups of 8×8, which any GPU runs. */
export const plainConfig: Config = {
  SOURCE: 'split',
  MATH: 'float',
  VECTOR: 4,
  ROWS: 1,
  LOAD: 'vector',
  STAGE: false,
  STREAM: false,
  PREFETCH: false,
  WG_X: 8,
  WG_Y: 8,
};

/** What a filter's constraints and presets need to know of it. */
export interface Demands extends Picture {
  windowSide: number;
  largestSum: number;
  takesWords: boolean;
}

function exactTypes({ width, storage, largestSum, takesWords }: Demands): string[] {
  if (storage === 'float') return ['float'];
  const numbers = Object.entries(exactUpTo).flatMap(([type, most]) => (largestSum <= most ? [type] : []));
  return takesWords && width % 4 === 0 ? [...numbers, 'words'] : numbers;
}

/** From this many reads on, one run of a narrow or emulated kernel takes a CPU seconds. */
const manyReads = 5e7;

export function sharedConstraints(demands: Demands, baselines: Config[]): Constraint[] {
  const { width, height, storage, windowSide } = demands;
  const halo = windowSide - 1;
  const types = exactTypes(demands).map((type) => `'${type}'`);
  const pixels = demands.takesWords ? "VECTOR * (4 if MATH == 'words' else 1)" : 'VECTOR';
  // Upper bounds, which leave room for margins of whole texels and for a plane that is a pixel larger.
  const paddedWidth = `(width + VECTOR + ${halo + 7})`;
  const tileWidth = `(WG_X * VECTOR + ${halo} + (6 if SOURCE == 'rgba' else 0))`;
  const tileBytes = `${tileWidth} * (WG_Y * ROWS + ${halo}) * (2 if MATH in ['half', 'short'] else 4)`;
  return [
    { class: 'algorithm', name: 'the driver shapes its group', text: 'WG_X > 0 or WG_Y == 1' },
    // A texel, a clamped read and a single pixel can each be loaded in one way only.
    {
      class: 'algorithm',
      name: 'loads can differ',
      text: "LOAD == 'vector' or (VECTOR > 1 and (STAGE or SOURCE in ['split', 'padded']))",
    },
    {
      class: 'algorithm',
      name: 'prefetches are for vectors',
      text: "not PREFETCH or SOURCE in ['split', 'padded']",
    },
    // The tile brings its own border, and a lone item has nobody to share it with.
    {
      class: 'algorithm',
      name: 'staging is shared',
      text: "not STAGE or (WG_X * WG_Y > 1 and SOURCE in ['clamped', 'image', 'rgba'])",
    },
    {
      class: 'algorithm',
      name: 'tiles start on a texel',
      text: "not STAGE or SOURCE != 'rgba' or WG_X * VECTOR % 4 == 0",
    },
    // Every type must give the very same picture as float. Words must also fill the rows.
    { class: 'problem', name: 'sums are exact', text: `MATH in [${types.join(', ')}]` },
    { class: 'problem', name: 'block fits', text: `${pixels} <= width and ROWS <= height` },
    {
      class: 'problem',
      name: 'few idle items',
      text: `WG_X * ${pixels} < 2 * width and WG_Y * ROWS < 2 * height`,
    },
    // Only aligned stores can pass the cache, and only wide ones gain by it.
    {
      class: 'problem',
      name: 'streams whole vectors',
      text: `not STREAM or (width % (${pixels}) == 0 and ${pixels} * ${elementBytes[storage]} >= 16)`,
    },
    // A GPU hides the wait for memory behind other items.
    {
      class: 'hardware',
      name: 'cache hints are for CPUs',
      text: "device.type == 'cpu' or not (STREAM or PREFETCH)",
    },
    { class: 'hardware', name: 'half arithmetic', text: "MATH != 'half' or device.fp16" },
    {
      class: 'hardware',
      name: 'group fits',
      text: 'WG_X * WG_Y <= device.maxWorkGroupSize and WG_X <= device.maxWorkItemSizeX and WG_Y <= device.maxWorkItemSizeY',
    },
    { class: 'hardware', name: 'tile fits', text: `not STAGE or ${tileBytes} <= device.localMemSize` },
    {
      class: 'hardware',
      name: 'image fits',
      text: `SOURCE not in ['image', 'rgba'] or (device.imageSupport and height < device.image2dMaxHeight and (width + 1 if SOURCE == 'image' else ${paddedWidth} / 4) <= device.image2dMaxWidth)`,
    },
    {
      class: 'hardware',
      name: 'padded copy fits',
      text: `SOURCE != 'padded' or ${paddedWidth} * (height + 1) * ${elementBytes[storage]} <= min(device.maxMemAllocSize, 2 ** 31)`,
    },
    ...(width * height * windowSide ** 2 >= manyReads ? [notSlowOnCpu(baselines)] : []),
  ];
}

/** CPUs emulate images, and their compilers do not widen vectors. The baselines stay, to compare with. */
function notSlowOnCpu(baselines: Config[]): Constraint {
  const isConfig = (config: Config) =>
    Object.entries(config)
      .map(([name, value]) => `${name} == ${JSON.stringify(value)}`)
      .join(' and ');
  const isWide = "SOURCE in ['split', 'padded'] and 2 * VECTOR >= min(device.nativeVectorWidth, width, 16)";
  return {
    class: 'hardware',
    name: 'large pictures use SIMD',
    text: ["device.type != 'cpu'", isWide, ...baselines.map(isConfig)]
      .map((text) => `(${text})`)
      .join(' or '),
  };
}

/** The config with its block and group shrunk to the picture, and with the narrowest type that is exact. */
export function fitted(config: Config, demands: Demands): Config {
  const { height, storage } = demands;
  const MATH = [config.MATH!, 'short'].find((type) => exactTypes(demands).includes(String(type))) ?? 'float';
  const [width, laneBytes] =
    MATH === 'words' ? [demands.width / 4, 4] : [demands.width, elementBytes[storage]];
  const largest = (values: number[], knob: string, most: number) =>
    values.findLast((value) => value <= Math.min(Number(config[knob]), most)) ?? config[knob]!;
  const VECTOR = Number(largest(vectors, 'VECTOR', width));
  const ROWS = Number(largest(rowCounts, 'ROWS', height));
  return {
    ...config,
    MATH,
    VECTOR,
    ROWS,
    LOAD: VECTOR === 1 ? 'vector' : config.LOAD!,
    STREAM: config.STREAM === true && width % VECTOR === 0 && VECTOR * laneBytes >= 16,
    WG_X: largest(groupWidths, 'WG_X', (2 * width - 1) / VECTOR),
    WG_Y: largest(groupHeights, 'WG_Y', (2 * height - 1) / ROWS),
  };
}

/** For filters whose window's rows can be a loop. Rows of outputs share their loads only when it is not. */
export function unrolling(taps: string): { parameter: Parameter; constraints: Constraint[] } {
  return {
    parameter: { name: 'UNROLL', values: [false, true] },
    constraints: [
      { class: 'algorithm', name: 'rows share loads', text: 'UNROLL or ROWS == 1' },
      // Longer code outgrows instruction caches, and takes seconds to compile.
      { class: 'algorithm', name: 'code is short', text: `not UNROLL or ROWS * ${taps} <= 256` },
    ],
  };
}

/** One pixel an item, in whatever groups the driver likes: where each of the guide's case studies starts. */
export const onePixel: Config = { VECTOR: 1, WG_X: 0, WG_Y: 1 };

/** Wide vectors, a load for each tap, and groups that run along a row. */
export const forCpus: Config = { MATH: 'short', VECTOR: 16, LOAD: 'shifted', WG_X: 256, WG_Y: 1 };
