import type { PlanBuffer } from '@tunefarm/plan';
import { type Code, repeat } from '../writer/code.ts';
import type { Dialect, Kernel, Memory } from '../writer/dialect.ts';
import { type Index, plus, times } from '../writer/indices.ts';
import { batchOf, type Packing, packOperand } from './packing.ts';
import type { Place, Side } from './tiling.ts';

export { batchOf };

/** One factor of the product, wherever its values come from. */
export interface Operand {
  memory: Memory;
  /** The value at a place along its side, for one step of the reduction. */
  read(place: Place, step: Index): string;
  /** For a side of scalars: `count` steps as one vector, from a multiple of `count` on. */
  readSteps?(place: Place, step: Index, count: number): string;
  /** What the reads so far need ahead of their loop. */
  declare?(): Code;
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

function matrixOperand(dialect: Dialect, side: Side, matrix: Matrix): Operand {
  const { buffer, steps, stepsAreContiguous } = matrix;
  const start = times(batchOf(matrix), side.extent * steps);
  function read({ position }: Place, step: Index): string {
    if (!stepsAreContiguous) {
      const index = plus(start, times(step, side.extent), position);
      return dialect.load(buffer, index, side.width, side.extent % side.width === 0);
    }
    const lane = (lane: number) => plus(start, times(plus(position, lane), steps), step);
    return dialect.vector(repeat(side.width, (index) => dialect.load(buffer, lane(index), 1)));
  }
  const readSteps = ({ position }: Place, step: Index, count: number) =>
    dialect.load(buffer, plus(start, times(position, steps), step), count, steps % count === 0);
  return { memory: buffer, read, stepsAreContiguous, ...(stepsAreContiguous && { readSteps }) };
}

/** An operand, with the kernels that must run before it is read. */
export interface PreparedOperand {
  operand: Operand;
  kernels: Kernel[];
}

export function readInPlace(dialect: Dialect, side: Side, matrix: Matrix): PreparedOperand {
  return { operand: matrixOperand(dialect, side, matrix), kernels: [] };
}

/** Copies a matrix into panels, in which each step's values follow those of the step before. */
export function packInPanels(
  dialect: Dialect,
  side: Side,
  matrix: Matrix,
  packing: Packing = {},
): PreparedOperand {
  const operand = matrixOperand(dialect, side, { ...matrix, sharedBy: 1 });
  return packOperand(dialect, side, { ...matrix, name: matrix.buffer.name, operand }, packing);
}
