import { block, type Code, constant, loop } from '../writer/code.ts';
import type { Dialect, LocalArray } from '../writer/dialect.ts';
import { plus, times } from '../writer/indices.ts';
import { eachSum, sumName } from './multiply.ts';
import { itemOf, type Tiling } from './tiling.ts';

export function partialSumArrays({ rows, columns, split = 1 }: Tiling): LocalArray[] {
  const length = (split - 1) * rows.items * rows.values * columns.items * columns.values;
  return split === 1 ? [] : [{ name: 'partials', width: columns.width, length }];
}

/** Of the items that shared a reduction, the first adds the others' sums to its own, and goes on to `finish`. */
export function joinParts(dialect: Dialect, tiling: Tiling, finish: Code): Code {
  const { rows, columns, split = 1 } = tiling;
  if (split === 1) return finish;
  const items = rows.items * columns.items;
  const partial = (other: string, row: number, column: number) =>
    `partials[${plus(times(other, items), 'place', (row * columns.values + column) * (split - 1) * items)}]`;
  return [
    constant('place', plus(times(itemOf(rows), columns.items), itemOf(columns))),
    block(
      'if (part > 0)',
      eachSum(tiling, (row, column) => `${partial('part - 1', row, column)} = ${sumName(row, column)};`),
    ),
    dialect.barrier,
    block(
      'if (part == 0)',
      loop(
        'other',
        { to: split - 1 },
        eachSum(tiling, (row, column) => `${sumName(row, column)} += ${partial('other', row, column)};`),
      ),
      finish,
    ),
  ];
}
