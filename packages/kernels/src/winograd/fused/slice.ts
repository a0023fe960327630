import type { PlanBuffer } from '@tunefarm/plan';
import { outerProduct } from '../../tile/multiply.ts';
import type { Side } from '../../tile/tiling.ts';
import { block as braces, type Code, loop, repeat } from '../../writer/code.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { type Index, plus, remainder, times } from '../../writer/indices.ts';
import type { Block } from './block.ts';
import type { FusedProduct, StoredOperand } from './product.ts';
import { fillStage, localAccess, type StagedOperand, stageOf } from './stage.ts';

const localView = (name: string, type: 'float' | 'half'): PlanBuffer => ({
  name,
  type,
  role: 'scratch',
  length: 1,
});
/** All of a kernel's local memory. */
export const floats = localView('stage', 'float');
export const halves = localView('stageHalves', 'half');

/** The two halves of a slice's work, and the floats of local memory that they need. */
interface Slice {
  length: number;
  fill: Code;
  /** Adds to the sums of the job named by `state`, `rowItem` and `columnItem`. */
  multiply: Code;
}

/** A job's columns are neighbours on a CPU. On a GPU they alternate with other items', so that loads coalesce. */
export function columnSlot({ serial, tiling: { columns } }: Block, value: number): Index {
  const vector = serial
    ? plus(times('columnItem', columns.values), value)
    : plus('columnItem', value * columns.items);
  return times(vector, columns.width);
}

export const rowSlot = ({ tiling }: Block, value: Index) => plus(times('rowItem', tiling.rows.values), value);

interface SliceOperand extends Pick<Slice, 'length' | 'fill'> {
  /** One of the job's values. */
  read(value: number, depth: Index): string;
}

function storedColumns(block: Block, { read }: StoredOperand): SliceOperand {
  const { items, width } = block.tiling.columns;
  return {
    length: 0,
    fill: [],
    read: (value, depth) =>
      block.serial
        ? read(plus(times('columnBlock', items), 'columnItem'), value * width, depth)
        : read('columnBlock', columnSlot(block, value), depth),
  };
}

/** Its stages lie in local memory from `first` on: the columns' before the rows', which keeps vectors aligned. */
export function sliceCode(dialect: Dialect, product: FusedProduct, first: number): Slice {
  const { block, depthLeft } = product;
  const { tiling, serial, buffers } = block;
  const { rows, columns, stepsPerPass } = tiling;
  const memory = block.halves ? halves : floats;
  function staged(side: Side, operand: StagedOperand, offset: number): SliceOperand {
    const stage = stageOf(block, side, operand);
    const start = plus(times(remainder('slice', buffers), stage.length), offset);
    const slotOf = side === rows ? rowSlot : columnSlot;
    return {
      length: buffers * stage.length,
      fill: fillStage(dialect, block, side, operand, { memory, start, stage }, depthLeft),
      read: (value, depth) =>
        localAccess(dialect, block, side.width).load(
          memory,
          plus(start, stage.index('state', slotOf(block, value), depth)),
          side.width,
        ),
    };
  }

  const right =
    'transform' in product.columns
      ? staged(columns, product.columns, first)
      : storedColumns(block, product.columns);
  const left = staged(rows, product.rows, first + right.length);
  const step = (depth: Index) =>
    outerProduct(dialect, tiling, (side, value) => (side === rows ? left : right).read(value, depth));
  const unrolled = serial ? Math.min(stepsPerPass, 4) : stepsPerPass;
  const whole =
    unrolled === stepsPerPass
      ? repeat(unrolled, step)
      : loop(
          'k',
          { to: stepsPerPass, by: unrolled },
          repeat(unrolled, (depth) => step(plus('k', depth))),
        );
  return {
    length: Math.ceil((left.length + right.length) / (block.halves ? 2 : 1)),
    fill: [product.sliceHead, left.fill, right.fill],
    multiply:
      depthLeft === undefined
        ? whole
        : [
            braces(`if (${depthLeft} >= ${stepsPerPass})`, whole),
            braces('else', loop('k', { to: depthLeft }, step('k'))),
          ],
  };
}
