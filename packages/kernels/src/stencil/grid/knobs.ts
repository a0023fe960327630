// The knobs that all families over grids share: GROUP_X, GROUP_Y and GROUP_Z, VECTOR, UNROLL and STREAM.
import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import { product } from './layout.ts';

const axisNames = ['X', 'Y', 'Z'];
const groupSides = [
  [1, 2, 4, 8, 16, 32, 64, 128, 256],
  [1, 2, 4, 8, 16, 32],
  [1, 2, 4, 8],
];
const vectors = [1, 2, 4, 8, 16];
/** How many rows, or planes, an item computes at once. They share loads, and a CPU fetches them together. */
const unrolls = [1, 2, 4, 8];
const warp = 32;

/** What the knobs must suit. */
export interface Shape {
  sizes: number[];
  /** How far one point's reads go along a row. */
  rowReach: number;
}

/** `GROUP_X`, `GROUP_Y` and so on, for each axis of the grid. */
export function knobsAlong(prefix: string, sizes: number[]): string[] {
  return sizes.map((_, axis) => `${prefix}_${axisNames[axis]}`);
}

export function parametersAlong(prefix: string, sizes: number[], values: number[][]): Parameter[] {
  return knobsAlong(prefix, sizes).map((name, axis) => ({ name, values: values[axis]! }));
}

export function valuesAlong(prefix: string, sizes: number[], config: Config): number[] {
  return knobsAlong(prefix, sizes).map((name) => Number(config[name]));
}

export function configAlong(prefix: string, values: number[]): Config {
  return Object.fromEntries(knobsAlong(prefix, values).map((name, axis) => [name, values[axis]!]));
}

/** The knobs that give the points which an item computes at once, along each axis. */
export function patchKnobs(sizes: number[]): string[] {
  return sizes.map((_, axis) => (axis === 0 ? 'VECTOR' : axis === sizes.length - 1 ? 'UNROLL' : '1'));
}

export function patchOf(sizes: number[], config: Config): number[] {
  return patchKnobs(sizes).map((name) => Number(config[name] ?? 1));
}

/** The largest of `values` up to `most`, or else the first. */
export function largest(values: number[], most: number): number {
  return values.findLast((value) => value <= most) ?? values[0]!;
}

export function groupParameters(sizes: number[], mostUnroll = 8): Parameter[] {
  return [
    ...parametersAlong('GROUP', sizes, groupSides),
    { name: 'VECTOR', values: vectors },
    ...(sizes.length > 1 ? [{ name: 'UNROLL', values: unrolls.filter((count) => count <= mostUnroll) }] : []),
  ];
}

export interface WantedGroup {
  group: number[];
  vector: number;
  unroll?: number;
}

export function fittedVector({ sizes, rowReach }: Shape, widest: number): number {
  const widths = vectors.filter((width) => width === 1 || 2 * width >= rowReach);
  return largest(widths, Math.min(widest, sizes[0]!));
}

/** The group and the patch that are nearest to those wanted, and that suit the shape. */
export function fittedGroup(shape: Shape, { group, vector, unroll = 1 }: WantedGroup): Config {
  const { sizes } = shape;
  const patch = {
    VECTOR: fittedVector(shape, vector),
    ...(sizes.length > 1 && { UNROLL: largest(unrolls, Math.min(unroll, sizes.at(-1)!)) }),
  };
  const sides = patchOf(sizes, patch).map((points, axis) =>
    largest(groupSides[axis]!, Math.min(group[axis] ?? 1, sizes[axis]! / points)),
  );
  return { ...configAlong('GROUP', sides), ...patch };
}

/** For knobs that count an item's patches along each axis: the condition that a group stays within the grid. */
export function coversAtMostGrid(prefix: string, sizes: number[]): string {
  const [group, patch] = [knobsAlong('GROUP', sizes), patchKnobs(sizes)];
  return knobsAlong(prefix, sizes)
    .map((name, axis) => `${name} * ${group[axis]} * ${patch[axis]} <= ${sizes[axis]}`)
    .join(' and ');
}

/** The values of such knobs that are nearest to those wanted, and that meet that condition with `group`. */
export function fittedCounts(
  prefix: string,
  sizes: number[],
  group: Config,
  values: number[][],
  wanted: number[],
) {
  const [items, patch] = [valuesAlong('GROUP', sizes, group), patchOf(sizes, group)];
  const counts = sizes.map((size, axis) =>
    largest(values[axis]!, Math.min(wanted[axis] ?? 1, size / items[axis]! / patch[axis]!)),
  );
  return configAlong(prefix, counts);
}

/** `usual` is the default config, whose group any device must accept. */
export function groupConstraints(shape: Shape, usual: Config): Constraint[] {
  const { sizes, rowReach } = shape;
  const group = knobsAlong('GROUP', sizes);
  const items = group.join(' * ');
  const withinLimits = group.map((name, axis) => `${name} <= device.maxWorkItemSize${axisNames[axis]}`);
  return [
    // The last vector of a row is loaded from further back, so there must be room for it.
    { class: 'algorithm', name: 'vector fits a row', text: `VECTOR <= ${sizes[0]}` },
    // Each vector whose reads leave the row has its own copy of the code.
    {
      class: 'algorithm',
      name: 'few vectors meet an edge',
      text: `VECTOR == 1 or 2 * VECTOR >= ${rowReach}`,
    },
    {
      class: 'problem',
      name: 'group fits the grid',
      text: group.map((name, axis) => `${name} * ${patchKnobs(sizes)[axis]} <= ${sizes[axis]}`).join(' and '),
    },
    {
      class: 'hardware',
      name: 'group fits',
      text: [`${items} <= device.maxWorkGroupSize`, ...withinLimits].join(' and '),
    },
    // A GPU runs items in bunches of about this size, and idles the rest.
    {
      class: 'hardware',
      name: 'groups fill a warp',
      text: `device.type == 'cpu' or ${items} >= ${Math.min(warp, product(valuesAlong('GROUP', sizes, usual)))}`,
    },
    // The branches at the edges keep a CPU's compiler from widening narrow vectors. A GPU's item has few registers.
    {
      class: 'hardware',
      name: 'vectors suit the device',
      text: `2 * VECTOR >= min(device.nativeVectorWidth, ${fittedVector(shape, 16)}) or ${hasGroupOf(sizes, usual)} if device.type == 'cpu' else ${patchKnobs(sizes).join(' * ')} <= 16 and VECTOR <= 8`,
    },
  ];
}

function hasGroupOf(sizes: number[], config: Config): string {
  const names = groupParameters(sizes).map(({ name }) => name);
  return `(${names.map((name) => `${name} == ${config[name]}`).join(' and ')})`;
}

/** For kernels with barriers. A CPU runs a group's items in turn, and saves each one's variables at a barrier. */
export function loneOnCpu(sizes: number[], usual: Config): Constraint {
  const items = knobsAlong('GROUP', sizes).join(' * ');
  return {
    class: 'hardware',
    name: 'a CPU walks a tile alone',
    text: `device.type != 'cpu' or ${items} == 1 or ${hasGroupOf(sizes, usual)}`,
  };
}

export const streamParameter: Parameter = { name: 'STREAM', values: [false, true] };
const streamedVector = 8;

export function streamConstraints(sizes: number[]): Constraint[] {
  return [
    {
      class: 'algorithm',
      name: 'streamed rows are aligned',
      text: `not STREAM or ${sizes[0]} % VECTOR == 0`,
    },
    // It saves a CPU the read of each line that it overwrites, if the line is filled at once.
    {
      class: 'hardware',
      name: 'streaming suits the device',
      text: `not STREAM or (device.type == 'cpu' and VECTOR >= ${streamedVector})`,
    },
  ];
}

/** Whether a CPU's preset should stream: a grid of a few megabytes is better left in the cache. */
export function shouldStream(sizes: number[], config: Config): boolean {
  const vector = Number(config.VECTOR);
  return vector >= streamedVector && sizes[0]! % vector === 0 && product(sizes) >= 2 ** 22;
}
