import { block, type Code, constant, loop, repeat } from '../writer/code.ts';
import type { Dialect, LocalArray } from '../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../writer/indices.ts';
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

/** The values from one step to the next. Four spare floats put a transposing copy's writes in other banks. */
const pitchOf = ({ padded }: Tiling, side: Side) =>
  valuesPerBlock(side) + (padded ? Math.ceil(4 / side.width) : 0);

/** The local memory that `multiplyStaged` needs; none where the tiling is not staged. */
export function stagingArrays(tiling: Tiling): LocalArray[] {
  const { rows, columns, stepsPerPass, staged, doubleBuffered } = tiling;
  if (!staged) return [];
  return [rows, columns].map((side) => ({
    name: arrayOf(side),
    width: side.width,
    length: (doubleBuffered ? 2 : 1) * stepsPerPass * pitchOf(tiling, side),
  }));
}

/** Adds `steps` steps to the sums. In each pass the group copies its operands to local memory together. */
export function multiplyStaged(dialect: Dialect, tiling: Tiling, operands: Operands, steps: number): Code {
  const { rows, columns, stepsPerPass, doubleBuffered } = tiling;
  const sides = [rows, columns];
  const items = rows.items * columns.items;
  const valuesPerPass = (side: Side) => stepsPerPass * valuesPerBlock(side);
  const cell = (side: Side, buffer: Index, slice: Index, slot: Index) => {
    const pitch = pitchOf(tiling, side);
    return `${arrayOf(side)}[${plus(times(buffer, stepsPerPass * pitch), times(slice, pitch), slot)}]`;
  };

  // Of a pass's values, number `i`. Neighbouring items read neighbouring memory.
  function declareValue(side: Side): Code {
    const slots = valuesPerBlock(side);
    const [slot, slice] = operands[side.name].stepsAreContiguous
      ? [quotient('i', stepsPerPass), remainder('i', stepsPerPass)]
      : [remainder('i', slots), quotient('i', slots)];
    return [constant('slot', slot), constant('slice', slice)];
  }

  function fetch(side: Side, target: string, first: Index, mayPassEnd: boolean): Code {
    const runLength = valuesPerRun(side);
    const run = plus(times(blockOf(side), valuesPerBlock(side) / runLength), quotient('slot', runLength));
    const value = operands[side.name].read(placeInRun(side, run, remainder('slot', runLength)), 'k');
    const guarded = mayPassEnd ? `k < ${steps} ? ${value} : ${dialect.zero(side.width)}` : value;
    return [constant('k', plus(first, 'slice')), `${target} = ${guarded};`];
  }

  const stage = (first: Index) =>
    sides.map((side) =>
      loop(
        'i',
        { from: 'item', to: valuesPerPass(side), by: items },
        declareValue(side),
        fetch(side, cell(side, 0, 'slice', 'slot'), first, steps % stepsPerPass !== 0),
      ),
    );
  const multiply = (buffer: Index) =>
    repeat(stepsPerPass, (slice) =>
      outerProduct(dialect, tiling, (side, value) => cell(side, buffer, slice, slotOf(side, value))),
    );
  const eachPass = (...body: Code[]) => loop('first', { to: steps, by: stepsPerPass }, body);
  const item = constant('item', plus(times(itemOf(rows), columns.items), itemOf(columns)));
  if (!doubleBuffered) return [item, eachPass(stage('first'), dialect.barrier, multiply(0), dialect.barrier)];

  const eachHeld = (part: (side: Side, register: string, turn: number) => Code) =>
    sides.map((side) =>
      repeat(Math.ceil(valuesPerPass(side) / items), (turn) => part(side, `${side.name}Next${turn}`, turn)),
    );
  const inTurn = (side: Side, turn: number, body: Code) =>
    block(
      (turn + 1) * items > valuesPerPass(side) ? `if (item < ${valuesPerPass(side) - turn * items})` : '',
      constant('i', plus('item', turn * items)),
      declareValue(side),
      body,
    );
  return [
    item,
    stage(0),
    dialect.barrier,
    'int current = 0;',
    eachPass(
      '// The next pass waits in registers while this one is multiplied, so one barrier is enough.',
      eachHeld((side, register, turn) => [
        `${dialect.reals(side.width)} ${register} = ${dialect.zero(side.width)};`,
        inTurn(side, turn, fetch(side, register, plus('first', stepsPerPass), true)),
      ]),
      multiply('current'),
      'current = 1 - current;',
      eachHeld((side, register, turn) =>
        inTurn(side, turn, `${cell(side, 'current', 'slice', 'slot')} = ${register};`),
      ),
      dialect.barrier,
    ),
  ];
}
