import type { PlanBuffer, PlanImage } from '@tunefarm/plan';
import { type Code, constant, repeat } from '../writer/code.ts';
import type { Dialect, Kernel, Memory } from '../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../writer/indices.ts';
import { roundUp } from '../writer/sizes.ts';
import type { Operand, PreparedOperand } from './operand.ts';
import { readLastSteps, readSteps } from './steps.ts';
import {
  blockCount,
  type Place,
  placeInRun,
  type Side,
  valuesPerBlock,
  valuesPerPanel,
  valuesPerRun,
} from './tiling.ts';

/** What is to be packed. Where there are several matrices, `operand` reads number `batch`. */
export interface Source {
  name: string;
  operand: Operand;
  steps: number;
  batches: number;
  /** How many products in a row read the same matrix; 1 when absent. */
  sharedBy?: number;
}

export interface Packing {
  /** The steps of one value that stay together. More than 1 is Morton order, for a side of scalars. */
  depth?: number;
  /** An RGBA image, for a side of 4-vectors: a texel for each vector, and a line for each step. */
  image?: boolean;
}

export function batchOf({ batches, sharedBy = 1 }: Pick<Source, 'batches' | 'sharedBy'>): Index {
  return batches === 1 ? 0 : quotient('batch', sharedBy);
}

/** Drivers choose a group size that divides the launch, so a prime size would leave them groups of one. */
export const launchSize = (items: number): number => roundUp(items, 16);

export function packOperand(dialect: Dialect, side: Side, source: Source, packing: Packing): PreparedOperand {
  return packing.image ? inImage(dialect, side, source) : inPanels(dialect, side, source, packing.depth ?? 1);
}

/** Where a value lies in a panel, in which each `depth` steps of all its values follow the steps before. */
export function panelIndex(side: Side, steps: number, depth: number, place: Place, step: Index): Index {
  const floatsPerStep = valuesPerPanel(side) * side.width;
  return plus(
    times(place.panel, roundUp(steps, depth) * floatsPerStep),
    times(quotient(step, depth), depth * floatsPerStep),
    times(place.offset, depth * side.width),
    remainder(step, depth),
  );
}

function inPanels(dialect: Dialect, side: Side, source: Source, depth: number): PreparedOperand {
  const { name, operand, steps, batches } = source;
  const floatsPerMatrix = blockCount(side) * valuesPerBlock(side) * side.width * roundUp(steps, depth);
  const buffer: PlanBuffer = {
    name: `${name}Packed`,
    role: 'scratch',
    type: operand.memory.type,
    length: batches * floatsPerMatrix,
  };
  const indexOf = (batch: Index, place: Place, step: Index) =>
    plus(times(batch, floatsPerMatrix), panelIndex(side, steps, depth, place, step));
  // For a step that is a multiple of the depth, this needs no division.
  const startOf = (batch: Index, place: Place, step: Index) =>
    plus(indexOf(batch, place, 0), times(step, valuesPerPanel(side) * side.width));

  function readValue(place: Place): string {
    if (depth === 1) return operand.read(place, 'k');
    const whole = readSteps(dialect, operand, place, 'k', depth);
    if (steps % depth === 0) return whole;
    return `(k + ${depth} <= ${steps} ? ${whole} : ${readLastSteps(dialect, operand, place, steps, depth)})`;
  }
  const kernel = packKernel(dialect, side, source, buffer, depth, (place) =>
    dialect.store(buffer, startOf(batchOf({ batches }), place, 'k'), depth * side.width, readValue(place)),
  );
  const packed: Operand = {
    memory: buffer,
    stepsAreContiguous: depth > 1,
    read: (place, step) => dialect.load(buffer, indexOf(batchOf(source), place, step), side.width, true),
    ...(depth > 1 && {
      readSteps: (place, step) => dialect.load(buffer, startOf(batchOf(source), place, step), depth, true),
    }),
  };
  return { operand: packed, kernels: [kernel] };
}

function inImage(dialect: Dialect, side: Side, source: Source): PreparedOperand {
  const { name, operand, steps, batches } = source;
  const image: PlanImage = {
    name: `${name}Image`,
    role: 'scratch',
    type: operand.memory.type,
    channels: 4,
    size: [blockCount(side) * valuesPerBlock(side), batches * steps],
  };
  const x = ({ panel, offset }: Place) => plus(times(panel, valuesPerPanel(side)), offset);
  const y = (batch: Index, step: Index) => plus(times(batch, steps), step);
  const kernel = packKernel(dialect, side, source, image, 1, (place) =>
    dialect.writeTexel(image, x(place), y(batchOf({ batches }), 'k'), operand.read(place, 'k')),
  );
  const read = (place: Place, step: Index) => dialect.readTexel(image, x(place), y(batchOf(source), step));
  return { operand: { memory: image, read, stepsAreContiguous: false }, kernels: [kernel] };
}

/** An item copies `depth` steps of one run, from `k` on. Neighbouring items read neighbouring memory. */
function packKernel(
  dialect: Dialect,
  side: Side,
  { name, operand, steps, batches }: Source,
  target: Memory,
  depth: number,
  copy: (place: Place) => Code,
): Kernel {
  const runs = (blockCount(side) * valuesPerBlock(side)) / valuesPerRun(side);
  const slices = Math.ceil(steps / depth);
  const [runAxis, stepAxis] = operand.stepsAreContiguous ? ([1, 0] as const) : ([0, 1] as const);
  const sizes = operand.stepsAreContiguous ? [slices, runs] : [runs, slices];
  return {
    name: `pack_${name}`,
    reads: [operand.memory],
    writes: [target],
    global: [...sizes.map(launchSize), batches],
    body: [
      constant('run', dialect.globalId(runAxis)),
      constant('k', times(dialect.globalId(stepAxis), depth)),
      batches > 1 && constant('batch', dialect.globalId(2)),
      `if (run >= ${runs} || k >= ${steps}) return;`,
      repeat(valuesPerRun(side), (value) => copy(placeInRun(side, 'run', value))),
    ],
  };
}
