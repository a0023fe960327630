import { type Config, formatValues } from '@tunefarm/plan';
import { tilingOf } from '../../tile/knobs.ts';
import { batchOf, packInPanels, readInPlace } from '../../tile/operand.ts';
import { productKernel } from '../../tile/product.ts';
import { bufferResult, withEpilogue } from '../../tile/result.ts';
import type { Draft } from '../../writer/assemble.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { plus, times } from '../../writer/indices.ts';
import { type GemmProblem, gemmBuffers, gemmTensors } from '../problem.ts';
import { names } from './space.ts';

export function draftTiled(dialect: Dialect, problem: GemmProblem, config: Config): Draft {
  const { m, n, k, batch, transA, transB, shareB, relu } = problem;
  const tensors = gemmTensors(problem);
  const tiling = tilingOf(names, config, { row: m, column: n });

  const prepareA = config.PACK_A ? packInPanels : readInPlace;
  const prepareB = config.PACK_B ? packInPanels : readInPlace;
  const a = prepareA(dialect, tiling.rows, {
    buffer: tensors.a.buffer,
    steps: k,
    batches: batch,
    stepsAreContiguous: !transA,
  });
  const b = prepareB(dialect, tiling.columns, {
    buffer: tensors.b.buffer,
    steps: k,
    batches: batch / shareB,
    sharedBy: shareB,
    stepsAreContiguous: transB,
  });
  const c = bufferResult(dialect, tensors.c.buffer, (row, column) =>
    plus(times(batchOf({ batches: batch }), m * n), times(row, n), column),
  );
  const product = productKernel(dialect, {
    name: 'gemm',
    tiling,
    operands: { row: a.operand, column: b.operand },
    result: withEpilogue(dialect, c, { biases: tensors.biases?.buffer, along: 'column', relu }),
    steps: k,
    batches: batch,
    advance: config.ORDER === 'm' ? 'row' : 'column',
  });

  return {
    title: `gemm/tiled for ${formatValues(problem, ' ')}`,
    buffers: gemmBuffers(problem),
    setup: [],
    steps: [...a.kernels, ...b.kernels, product],
  };
}
