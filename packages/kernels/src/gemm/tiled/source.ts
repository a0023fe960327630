import { type Config, formatValues } from '@tunefarm/plan';
import { tilingOf } from '../../tile/knobs.ts';
import { declareSums, multiplyDirect, storeSums } from '../../tile/multiply.ts';
import { batchOf, packInPanels, readInPlace } from '../../tile/operand.ts';
import { multiplyStaged, stagingArrays } from '../../tile/staging.ts';
import { blockCount, declarePlaces, launchGroups } from '../../tile/tiling.ts';
import type { Draft } from '../../writer/assemble.ts';
import { constant } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { plus, times } from '../../writer/indices.ts';
import { type GemmProblem, gemmBuffers } from '../problem.ts';
import { names } from './space.ts';

export function draftTiled(dialect: Dialect, problem: GemmProblem, config: Config): Draft {
  const { m, n, k, batch, transA, transB } = problem;
  const tiling = tilingOf(names, config, { row: m, column: n });
  const { rows, columns } = tiling;

  const sizes = { steps: k, batches: batch };
  const prepareA = config.PACK_A ? packInPanels : readInPlace;
  const prepareB = config.PACK_B ? packInPanels : readInPlace;
  const a = prepareA(dialect, rows, { buffer: 'a', ...sizes, stepsAreContiguous: !transA });
  const b = prepareB(dialect, columns, { buffer: 'b', ...sizes, stepsAreContiguous: transB });

  const rowsFirst = config.ORDER === 'm';
  const [first, second] = rowsFirst ? [rows, columns] : [columns, rows];
  const multiply = tiling.staged ? multiplyStaged : multiplyDirect;
  const product: Kernel = {
    name: 'gemm',
    reads: [a.operand.buffer, b.operand.buffer],
    writes: ['c'],
    localArrays: stagingArrays(tiling),
    ...launchGroups(tiling, [blockCount(first), blockCount(second), batch]),
    body: [
      batch > 1 && constant('batch', dialect.groupId(2)),
      declarePlaces(dialect, tiling, {
        row: dialect.groupId(rowsFirst ? 0 : 1),
        column: dialect.groupId(rowsFirst ? 1 : 0),
      }),
      declareSums(dialect, tiling),
      '',
      multiply(dialect, tiling, { row: a.operand, column: b.operand }, k),
      '',
      storeSums(dialect, tiling, {
        buffer: 'c',
        indexOf: (row, column) => plus(times(batchOf(sizes), m * n), times(row, n), column),
      }),
    ],
  };

  return {
    title: `gemm/tiled for ${formatValues(problem, ' ')}`,
    buffers: [...gemmBuffers(problem), ...a.scratch, ...b.scratch],
    setup: [],
    steps: [...a.kernels, ...b.kernels, product],
  };
}
