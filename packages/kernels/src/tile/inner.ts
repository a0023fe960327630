import { block, type Code, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus } from '../writer/indices.ts';
import { eachSum, type Operands, sumName } from './multiply.ts';
import { passLoops, readLastSteps, readSteps } from './steps.ts';
import { type InnerForm, ownPlace, type Side, type Tiling } from './tiling.ts';

const lanesName = (row: number, column: number) => `lanes${row}_${column}`;

/**
 * Adds `steps` steps to scalar sums, with vectors that run along the reduction. `around` wraps the loop in
 * any outer ones. Lane-wise sums are kept apart through all of them, and added up once.
 */
export function multiplyInner(
  dialect: Dialect,
  tiling: Tiling,
  { width, dot }: InnerForm,
  operands: Operands,
  steps: number,
  around: (sum: Code) => Code,
): Code {
  const { rows, columns, stepsPerPass, split = 1 } = tiling;
  const vector = dialect.reals(width);
  const isLaneWise = width > 1 && !dot;

  function product(read: (side: Side, value: number) => string): Code {
    const add = (row: number, column: number) =>
      dot
        ? `${sumName(row, column)} += ${dialect.dot(`left${row}`, `right${column}`)};`
        : dialect.multiplyAdd(
            (isLaneWise ? lanesName : sumName)(row, column),
            `left${row}`,
            `right${column}`,
          );
    return block(
      '',
      repeat(rows.values, (row) => `const ${vector} left${row} = ${read(rows, row)};`),
      repeat(columns.values, (column) => [
        `const ${vector} right${column} = ${read(columns, column)};`,
        repeat(rows.values, (row) => add(row, column)),
      ]),
    );
  }
  const productAt = (step: Index) =>
    product((side, value) => readSteps(dialect, operands[side.name], ownPlace(side, value), step, width));
  const lastProduct = () =>
    product((side, value) =>
      readLastSteps(dialect, operands[side.name], ownPlace(side, value), steps, width),
    );

  const passes = [stepsPerPass, width].map((size) => ({
    size,
    body: () => repeat(size / width, (count) => productAt(plus('k', count * width))),
  }));
  const sum = around([
    passLoops(steps, passes, split),
    steps % width > 0 && (split > 1 ? block('if (part == 0)', lastProduct()) : lastProduct()),
  ]);
  if (!isLaneWise) return sum;
  return [
    eachSum(tiling, (row, column) => `${vector} ${lanesName(row, column)} = ${dialect.zero(width)};`),
    sum,
    eachSum(
      tiling,
      (row, column) => `${sumName(row, column)} = ${dialect.sumLanes(lanesName(row, column), width)};`,
    ),
  ];
}
