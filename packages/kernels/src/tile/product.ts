import { constant } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { declareSums, multiplyDirect, type Operands, storeSums } from './multiply.ts';
import type { Result } from './result.ts';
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
}

export function productKernel(dialect: Dialect, product: Product): Kernel {
  const { name, tiling, operands, result, steps, batches } = product;
  const rowsFirst = product.advance === 'row';
  const [first, second] = rowsFirst ? [tiling.rows, tiling.columns] : [tiling.columns, tiling.rows];
  const multiply = tiling.staged ? multiplyStaged : multiplyDirect;
  return {
    name,
    reads: [operands.row.memory, operands.column.memory, ...result.reads],
    writes: result.writes,
    localArrays: stagingArrays(tiling),
    ...launchGroups(tiling, [blockCount(first), blockCount(second), batches]),
    body: [
      batches > 1 && constant('batch', dialect.groupId(2)),
      declarePlaces(dialect, tiling, {
        row: dialect.groupId(rowsFirst ? 0 : 1),
        column: dialect.groupId(rowsFirst ? 1 : 0),
      }),
      declareSums(dialect, tiling),
      '',
      multiply(dialect, tiling, operands, steps),
      '',
      storeSums(dialect, tiling, result),
    ],
  };
}
