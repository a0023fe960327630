import { block, type Code, loop, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus } from '../writer/indices.ts';
import type { Operand } from './operand.ts';
import type { Result } from './result.ts';
import { overhangs, ownPlace, type Side, type Tiling, unmovedPosition } from './tiling.ts';

export type Operands = Record<Side['name'], Operand>;

// Sums are variables of their own, because compilers keep a private array in memory.
const sumName = (row: number, column: number) => `sum${row}_${column}`;

export function declareSums(dialect: Dialect, { rows, columns }: Tiling): Code {
  return repeat(rows.values, (row) => {
    const sums = repeat(
      columns.values,
      (column) => `${sumName(row, column)} = ${dialect.zero(columns.width)}`,
    );
    return `${dialect.reals(columns.width)} ${sums.join(', ')};`;
  });
}

/** One step of the reduction: each of the item's row values times each of its column values. */
export function outerProduct(
  dialect: Dialect,
  { rows, columns }: Tiling,
  read: (side: Side, value: number) => string,
): Code {
  const vector = dialect.reals(columns.width);
  return block(
    '',
    repeat(columns.values, (column) => `const ${vector} right${column} = ${read(columns, column)};`),
    repeat(rows.values, (row) => [
      `const ${dialect.reals(1)} left${row} = ${read(rows, row)};`,
      repeat(columns.values, (column) =>
        dialect.multiplyAdd(sumName(row, column), `left${row}`, `right${column}`),
      ),
    ]),
  );
}

/** Adds `steps` steps to the sums, reading global memory. */
export function multiplyDirect(dialect: Dialect, tiling: Tiling, operands: Operands, steps: number): Code {
  const { stepsPerPass } = tiling;
  const unrolled = steps - (steps % stepsPerPass);
  const product = (step: Index) =>
    outerProduct(dialect, tiling, (side, value) => operands[side.name].read(ownPlace(side, value), step));
  const pass = repeat(stepsPerPass, (step) => product(plus('k', step)));
  return [
    unrolled > 0 && loop('k', { to: unrolled, by: stepsPerPass }, pass),
    unrolled < steps && loop('k', { from: unrolled, to: steps }, product('k')),
  ];
}

/** Stores each sum that is this item's own: not those that it shares after moving back from an edge. */
export function storeSums(dialect: Dialect, { rows, columns }: Tiling, result: Result): Code {
  const { extent, width } = columns;
  const tail = extent % width;

  function storeLanes(column: number, firstLane: number): Code {
    return repeat(rows.values, (row) => {
      const rowPosition = ownPlace(rows, row).position;
      const { position } = ownPlace(columns, column);
      const sum = sumName(row, column);
      const stores =
        firstLane === 0
          ? [result.store(rowPosition, position, width, sum)]
          : repeat(width - firstLane, (offset) => firstLane + offset).map((lane) =>
              result.store(rowPosition, plus(position, lane), 1, dialect.lane(sum, lane)),
            );
      return overhangs(rows) ? block(`if (${rowPosition} >= ownRow)`, stores) : stores;
    });
  }

  return [
    overhangs(rows) && `const int ownRow = ${unmovedPosition(rows, 0)};`,
    repeat(columns.values, (column) => {
      if (!overhangs(columns)) return storeLanes(column, 0);
      const position = unmovedPosition(columns, column);
      return [
        block(`if (${position} < ${extent - tail})`, storeLanes(column, 0)),
        tail > 0 && block(`if (${position} == ${extent - tail})`, storeLanes(column, width - tail)),
      ];
    }),
  ];
}
