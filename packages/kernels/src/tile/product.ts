import { type Code, constant, loop } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { plus, quotient, remainder, times } from '../writer/indices.ts';
import type { Sizes } from './affine.ts';
import { multiplyInner } from './inner.ts';
import { declareSums, multiplyDirect, type Operands, storeSums } from './multiply.ts';
import type { Result } from './result.ts';
import { joinParts, partialSumArrays } from './split.ts';
import { multiplyStaged, stagingArrays } from './staging.ts';
import { blockCount, declarePlaces, launchGroups, type Side, type Tiling } from './tiling.ts';

/** Independent matrix products of one shape. Where there are several, operands and result may use `batch`. */
export interface Product {
  name: string;
  tiling: Tiling;
  operands: Operands;
  result: Result;
  /** The terms of each sum. */
  steps: number;
  batches: number;
  /** The side along which consecutive groups advance. They share the other side's operand in cache. */
  advance: Side['name'];
  /** Groups advance by only so many blocks before they turn, so that both operands stay in cache. */
  band?: number;
  /** Names that operands and result use. */
  declare?: Code;
  /** Wraps the loop over `steps` in the outer loops of a longer reduction. */
  around?: (sum: Code) => Code;
}

/** Loops whose variables are the axes' names. An axis of size 1 needs none. */
export function loopsOver(axes: Sizes, body: Code): Code {
  return Object.entries(axes).reduceRight(
    (inner: Code, [axis, size]) => (size === 1 ? inner : loop(axis, { to: size }, inner)),
    body,
  );
}

export function productKernel(dialect: Dialect, product: Product): Kernel {
  const { name, tiling, operands, result, batches, declare = false } = product;
  const { groups, blocks, leave } = groupOrder(dialect, product);
  const sum = multiply(dialect, product);
  return {
    name,
    reads: [operands.row.memory, operands.column.memory, ...result.reads],
    writes: result.writes,
    localArrays: [...stagingArrays(tiling), ...partialSumArrays(tiling)],
    ...launchGroups(tiling, [...groups, batches]),
    body: [
      leave,
      batches > 1 && constant('batch', dialect.groupId(2)),
      (tiling.split ?? 1) > 1 && constant('part', dialect.localId(2)),
      declare,
      declarePlaces(dialect, tiling, blocks),
      [operands.row, operands.column].map((operand) => operand.declare?.() ?? false),
      declareSums(dialect, tiling),
      '',
      sum,
      '',
      joinParts(dialect, tiling, storeSums(dialect, tiling, result)),
    ],
  };
}

function multiply(dialect: Dialect, { tiling, operands, steps, around = (sum) => sum }: Product): Code {
  if (tiling.inner) return multiplyInner(dialect, tiling, tiling.inner, operands, steps, around);
  return around((tiling.staged ? multiplyStaged : multiplyDirect)(dialect, tiling, operands, steps));
}

function groupOrder(dialect: Dialect, { tiling, advance, band = 0 }: Product) {
  const [first, second] = advance === 'row' ? [tiling.rows, tiling.columns] : [tiling.columns, tiling.rows];
  const [along, across] = [blockCount(first), blockCount(second)];
  const length = band > 0 ? Math.min(band, along) : along;
  const bands = Math.ceil(along / length);
  const [x, y] = [dialect.groupId(0), dialect.groupId(1)];
  const [firstBlock, secondBlock] =
    bands > 1 ? [plus(times(quotient(y, across), length), x), remainder(y, across)] : [x, y];
  return {
    groups: [length, bands * across] as const,
    blocks:
      advance === 'row' ? { row: firstBlock, column: secondBlock } : { row: secondBlock, column: firstBlock },
    leave: along % length !== 0 && `if (${firstBlock} >= ${along}) return;`,
  };
}
