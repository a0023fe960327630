import { type Code, constant, loop, repeat } from '../writer/code.ts';
import type { Dialect, LocalArray } from '../writer/dialect.ts';
import { plus, quotient, remainder, times } from '../writer/indices.ts';
import { type Operands, outerProduct } from './multiply.ts';
import {
  blockOf,
  itemOf,
  placeInRun,
  type Side,
  slotOf,
  type Tiling,
  valuesPerBlock,
  valuesPerRun,
} from './tiling.ts';

const arrayOf = (side: Side) => `${side.name}Stage`;

/** The local memory that `multiplyStaged` needs; none where the tiling is not staged. */
export function stagingArrays({ rows, columns, stepsPerPass, staged }: Tiling): LocalArray[] {
  if (!staged) return [];
  return [rows, columns].map((side) => ({
    name: arrayOf(side),
    width: side.width,
    length: stepsPerPass * valuesPerBlock(side),
  }));
}

/** Adds `steps` steps to the sums. In each pass the group copies its operands to local memory together. */
export function multiplyStaged(dialect: Dialect, tiling: Tiling, operands: Operands, steps: number): Code {
  const { rows, columns, stepsPerPass } = tiling;

  function stage(side: Side): Code {
    const operand = operands[side.name];
    const slots = valuesPerBlock(side);
    // Neighbouring items read neighbouring memory.
    const [slot, slice] = operand.stepsAreContiguous
      ? [quotient('i', stepsPerPass), remainder('i', stepsPerPass)]
      : [remainder('i', slots), quotient('i', slots)];
    const runLength = valuesPerRun(side);
    const run = plus(times(blockOf(side), slots / runLength), quotient('slot', runLength));
    const value = operand.read(placeInRun(side, run, remainder('slot', runLength)), 'k');
    const guarded =
      steps % stepsPerPass === 0 ? value : `k < ${steps} ? ${value} : ${dialect.zero(side.width)}`;
    return loop(
      'i',
      { from: 'item', to: stepsPerPass * slots, by: rows.items * columns.items },
      constant('slot', slot),
      constant('slice', slice),
      constant('k', 'first + slice'),
      `${arrayOf(side)}[${plus(times('slice', slots), 'slot')}] = ${guarded};`,
    );
  }

  const product = (slice: number) =>
    outerProduct(
      dialect,
      tiling,
      (side, value) => `${arrayOf(side)}[${plus(slotOf(side, value), slice * valuesPerBlock(side))}]`,
    );
  return [
    constant('item', plus(times(itemOf(rows), columns.items), itemOf(columns))),
    loop(
      'first',
      { to: steps, by: stepsPerPass },
      stage(rows),
      stage(columns),
      dialect.barrier,
      repeat(stepsPerPass, product),
      dialect.barrier,
    ),
  ];
}
