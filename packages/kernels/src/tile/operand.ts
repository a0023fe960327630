import type { PlanBuffer } from '@tunefarm/plan';
import { constant, repeat } from '../writer/code.ts';
import type { Dialect, Kernel, Memory } from '../writer/dialect.ts';
import { type Index, plus, quotient, times } from '../writer/indices.ts';
import {
  blockCount,
  type Place,
  placeInRun,
  type Side,
  valuesPerBlock,
  valuesPerPanel,
  valuesPerRun,
} from './tiling.ts';

/** One factor of the product, wherever its values come from. */
export interface Operand {
  memory: Memory;
  /** The value at a place along its side, for one step of the reduction. */
  read(place: Place, step: Index): string;
  /** True where neighbouring steps are neighbours in memory. */
  stepsAreContiguous: boolean;
}

/** Matrices in a buffer, one after another. A kernel that reads more than one declares `batch`. */
export interface Matrix {
  buffer: PlanBuffer;
  steps: number;
  batches: number;
  /** How many products in a row read the same matrix; 1 when absent. */
  sharedBy?: number;
  /** Whether the element at (position, step) is at `position * steps + step`, or `step * extent + position`. */
  stepsAreContiguous: boolean;
}

export function batchOf({ batches, sharedBy = 1 }: Pick<Matrix, 'batches' | 'sharedBy'>): Index {
  return batches === 1 ? 0 : quotient('batch', sharedBy);
}

export function matrixOperand(dialect: Dialect, side: Side, matrix: Matrix): Operand {
  const { buffer, steps, stepsAreContiguous } = matrix;
  const start = times(batchOf(matrix), side.extent * steps);
  function read({ position }: Place, step: Index): string {
    if (!stepsAreContiguous) {
      return dialect.load(buffer, plus(start, times(step, side.extent), position), side.width);
    }
    const lane = (lane: number) => plus(start, times(plus(position, lane), steps), step);
    return dialect.vector(repeat(side.width, (index) => dialect.load(buffer, lane(index), 1)));
  }
  return { memory: buffer, read, stepsAreContiguous };
}

/** An operand, with the kernels that must run before it is read. */
export interface PreparedOperand {
  operand: Operand;
  kernels: Kernel[];
}

export function readInPlace(dialect: Dialect, side: Side, matrix: Matrix): PreparedOperand {
  return { operand: matrixOperand(dialect, side, matrix), kernels: [] };
}

// Drivers choose a group size that divides the launch, so a prime size would leave them groups of one.
const launchMultiple = 16;

/** Copies a matrix into panels, in which each step's values follow those of the step before. */
export function packInPanels(dialect: Dialect, side: Side, matrix: Matrix): PreparedOperand {
  const { steps, batches } = matrix;
  const values = blockCount(side) * valuesPerBlock(side);
  const floatsPerStep = valuesPerPanel(side) * side.width;
  const floatsPerMatrix = values * side.width * steps;
  const buffer: PlanBuffer = {
    name: `${matrix.buffer.name}Packed`,
    role: 'scratch',
    type: matrix.buffer.type,
    length: batches * floatsPerMatrix,
  };
  const indexOf = (batch: Index, { panel, offset }: Place, step: Index) =>
    plus(
      times(batch, floatsPerMatrix),
      times(panel, steps * floatsPerStep),
      times(step, floatsPerStep),
      times(offset, side.width),
    );

  // An item copies one step of one run. Neighbouring items read neighbouring memory.
  const runs = values / valuesPerRun(side);
  const source = matrixOperand(dialect, side, { ...matrix, sharedBy: 1 });
  const [runAxis, stepAxis] = matrix.stepsAreContiguous ? ([1, 0] as const) : ([0, 1] as const);
  const sizes = matrix.stepsAreContiguous ? [steps, runs] : [runs, steps];
  const kernel: Kernel = {
    name: `pack_${matrix.buffer.name}`,
    reads: [matrix.buffer],
    writes: [buffer],
    global: [...sizes.map((size) => Math.ceil(size / launchMultiple) * launchMultiple), batches],
    body: [
      constant('run', dialect.globalId(runAxis)),
      constant('k', dialect.globalId(stepAxis)),
      batches > 1 && constant('batch', dialect.globalId(2)),
      `if (run >= ${runs} || k >= ${steps}) return;`,
      repeat(valuesPerRun(side), (value) => {
        const place = placeInRun(side, 'run', value);
        return dialect.store(
          buffer,
          indexOf(batchOf({ batches }), place, 'k'),
          side.width,
          source.read(place, 'k'),
        );
      }),
    ],
  };
  const read = (at: Place, step: Index) =>
    dialect.load(buffer, indexOf(batchOf(matrix), at, step), side.width);
  return { operand: { memory: buffer, read, stepsAreContiguous: false }, kernels: [kernel] };
}
