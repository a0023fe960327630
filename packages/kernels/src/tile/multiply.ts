import { block, type Code, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus, quotient } from '../writer/indices.ts';
import type { Operand } from './operand.ts';
import type { Result } from './result.ts';
import { passLoops, readSteps } from './steps.ts';
import { isAdjacent, overhangs, ownPlace, type Side, type Tiling, unmovedPosition } from './tiling.ts';

export type Operands = Record<Side['name'], Operand>;

// Sums are variables of their own, because compilers keep a private array in memory.
export const sumName = (row: number, column: number): string => `sum${row}_${column}`;

export function eachSum({ rows, columns }: Tiling, part: (row: number, column: number) => Code): Code {
  return repeat(rows.values, (row) => repeat(columns.values, (column) => part(row, column)));
}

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
  { rows, columns, splats }: Tiling,
  read: (side: Side, value: number) => string,
): Code {
  const vector = dialect.reals(columns.width);
  const leftWidth = splats ? columns.width : 1;
  return block(
    '',
    repeat(columns.values, (column) => `const ${vector} right${column} = ${read(columns, column)};`),
    repeat(rows.values, (row) => [
      `const ${dialect.reals(leftWidth)} left${row} = ${dialect.splat(read(rows, row), leftWidth)};`,
      repeat(columns.values, (column) =>
        dialect.multiplyAdd(sumName(row, column), `left${row}`, `right${column}`),
      ),
    ]),
  );
}

/** Adds `steps` steps to the sums, reading global memory. */
export function multiplyDirect(dialect: Dialect, tiling: Tiling, operands: Operands, steps: number): Code {
  const { rows, stepsPerPass, rowSteps = 1, split } = tiling;
  const read = (side: Side, value: number, step: Index) =>
    operands[side.name].read(ownPlace(side, value), step);
  const product = (step: Index) => outerProduct(dialect, tiling, (side, value) => read(side, value, step));
  const vectorProduct = (step: Index) =>
    block(
      '',
      repeat(rows.values, (row) => {
        const vector = readSteps(dialect, operands.row, ownPlace(rows, row), step, rowSteps);
        return `const ${dialect.reals(rowSteps)} steps${row} = ${vector};`;
      }),
      repeat(rowSteps, (lane) =>
        outerProduct(dialect, tiling, (side, value) =>
          side === rows ? dialect.lane(`steps${value}`, lane) : read(side, value, plus(step, lane)),
        ),
      ),
    );
  const products = rowSteps > 1 ? vectorProduct : product;
  const passes = [stepsPerPass, rowSteps].map((size) => ({
    size,
    body: () => repeat(size / rowSteps, (count) => products(plus('k', count * rowSteps))),
  }));
  return passLoops(steps, [...passes, { size: 1, body: () => product('k') }], split);
}

/** Stores each sum that is this item's own: not those that it shares after moving back from an edge. */
export function storeSums(dialect: Dialect, tiling: Tiling, result: Result): Code {
  const { rows, columns } = tiling;
  const { extent, width } = columns;
  const { pooled = 1 } = result;
  const tail = extent % width;
  const firstRows = repeat(rows.values / pooled, (set) => set * pooled);

  function storeLanes(column: number, firstLane: number): Code {
    return firstRows.map((row) => {
      const rowPosition = ownPlace(rows, row).position;
      const target = quotient(rowPosition, pooled);
      const { position } = ownPlace(columns, column);
      const sum = sumName(row, column);
      const stores =
        firstLane === 0
          ? [result.store(target, position, width, sum)]
          : repeat(width - firstLane, (offset) => firstLane + offset).map((lane) =>
              result.store(target, plus(position, lane), 1, dialect.lane(sum, lane)),
            );
      return overhangs(rows) ? block(`if (${rowPosition} >= ownRow)`, stores) : stores;
    });
  }

  function storeColumn(column: number): Code {
    if (!overhangs(columns)) return storeLanes(column, 0);
    if (isAdjacent(columns)) {
      const isOwn = `${ownPlace(columns, column).position} >= ${unmovedPosition(columns, 0)}`;
      return block(`if (${isOwn})`, storeLanes(column, 0));
    }
    const position = unmovedPosition(columns, column);
    return [
      block(`if (${position} < ${extent - tail})`, storeLanes(column, 0)),
      tail > 0 && block(`if (${position} == ${extent - tail})`, storeLanes(column, width - tail)),
    ];
  }

  return [
    eachSum(tiling, (row, column) => {
      const first = sumName(row - (row % pooled), column);
      return row % pooled > 0 && `${first} = max(${first}, ${sumName(row, column)});`;
    }),
    overhangs(rows) && `const int ownRow = ${unmovedPosition(rows, 0)};`,
    repeat(columns.values, storeColumn),
  ];
}
