import type { PlanBuffer } from '@tunefarm/plan';
import { floatBuffer } from '../writer/assemble.ts';
import { constant, type Index, plus, repeat, times } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { blockCount, type Place, placeAt, type Side, valuesPerBlock, valuesPerPanel } from './tiling.ts';

/** One factor of the product, wherever its values come from. */
export interface Operand {
  buffer: string;
  /** The value at a place along its side, for one step of the reduction. */
  read(place: Place, step: Index): string;
  /** True where neighbouring steps are neighbours in memory. */
  stepsAreContiguous: boolean;
}

/** Matrices in a buffer, one after another. A kernel that reads more than one declares `batch`. */
export interface Matrix {
  buffer: string;
  steps: number;
  batches: number;
  /** Whether the element at (position, step) is at `position * steps + step`, or `step * extent + position`. */
  stepsAreContiguous: boolean;
}

export function batchOf({ batches }: { batches: number }): Index {
  return batches === 1 ? 0 : 'batch';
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
  return { buffer, read, stepsAreContiguous };
}

/** An operand, with the scratch buffers and the kernels that must run before it is read. */
export interface PreparedOperand {
  operand: Operand;
  scratch: PlanBuffer[];
  kernels: Kernel[];
}

export function readInPlace(dialect: Dialect, side: Side, matrix: Matrix): PreparedOperand {
  return { operand: matrixOperand(dialect, side, matrix), scratch: [], kernels: [] };
}

// Drivers choose a group size that divides the launch, so a prime size would leave them groups of one.
const launchMultiple = 16;

/** Copies a matrix into panels, in which each step's values follow those of the step before. */
export function packInPanels(dialect: Dialect, side: Side, matrix: Matrix): PreparedOperand {
  const { steps, batches } = matrix;
  const buffer = `${matrix.buffer}Packed`;
  const values = blockCount(side) * valuesPerBlock(side);
  const floatsPerStep = valuesPerPanel(side) * side.width;
  const floatsPerMatrix = values * side.width * steps;
  const indexOf = ({ panel, offset }: Place, step: Index) =>
    plus(
      times(batchOf(matrix), floatsPerMatrix),
      times(panel, steps * floatsPerStep),
      times(step, floatsPerStep),
      times(offset, side.width),
    );

  const place = placeAt(side, 'value');
  const source = matrixOperand(dialect, side, matrix).read(place, 'k');
  const roundUp = (count: number) => Math.ceil(count / launchMultiple) * launchMultiple;
  const kernel: Kernel = {
    name: `pack_${matrix.buffer}`,
    reads: [matrix.buffer],
    writes: [buffer],
    global: [roundUp(values), roundUp(steps), batches],
    body: [
      constant('value', dialect.globalId(0)),
      constant('k', dialect.globalId(1)),
      batches > 1 && constant('batch', dialect.globalId(2)),
      `if (value >= ${values} || k >= ${steps}) return;`,
      dialect.store(buffer, indexOf(place, 'k'), side.width, source),
    ],
  };
  const read = (at: Place, step: Index) => dialect.load(buffer, indexOf(at, step), side.width);
  return {
    operand: { buffer, read, stepsAreContiguous: false },
    scratch: [floatBuffer(buffer, 'scratch', batches * floatsPerMatrix)],
    kernels: [kernel],
  };
}
