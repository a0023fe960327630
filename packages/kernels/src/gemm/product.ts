import type { Config, PlanBuffer } from '@tunefarm/plan';
import type { Sketch } from '../tile/family.ts';
import { batchOf, type Matrix, type PreparedOperand } from '../tile/operand.ts';
import { advanceOf, namesFor, type ProductShape } from '../tile/outer-knobs.ts';
import { productKernel } from '../tile/product.ts';
import { bufferResult, type Result, withEpilogue } from '../tile/result.ts';
import type { Tiling } from '../tile/tiling.ts';
import type { Dialect } from '../writer/dialect.ts';
import { plus, times } from '../writer/indices.ts';
import { type GemmProblem, gemmFlops, gemmTensors } from './problem.ts';

/** A gemm in the buffers of whichever operation it serves. */
export interface MatrixProduct {
  name: string;
  problem: GemmProblem;
  a: PlanBuffer;
  b: PlanBuffer;
  biases: PlanBuffer | undefined;
  c: PlanBuffer;
  /** Weights: they are packed once, in the plan's setup. */
  isBConstant: boolean;
}

export function gemmProduct(problem: GemmProblem): MatrixProduct {
  const { a, b, biases, c } = gemmTensors(problem);
  return {
    name: 'gemm',
    problem,
    a: a.buffer,
    b: b.buffer,
    biases: biases?.buffer,
    c: c.buffer,
    isBConstant: false,
  };
}

export function productShape(problem: GemmProblem, names = namesFor('m', 'n')): ProductShape {
  const { m, n, k } = problem;
  const orders = { row: 'm', column: 'n' };
  return { names, extents: { row: m, column: n }, steps: k, flops: gemmFlops(problem), orders };
}

export function matricesOf({ problem, a, b }: MatrixProduct): { a: Matrix; b: Matrix } {
  const { k, batch, transA, transB, shareB } = problem;
  return {
    a: { buffer: a, steps: k, batches: batch, stepsAreContiguous: !transA },
    b: { buffer: b, steps: k, batches: batch / shareB, sharedBy: shareB, stepsAreContiguous: transB },
  };
}

function resultOf(dialect: Dialect, { problem, biases, c }: MatrixProduct): Result {
  const { m, n, batch, relu } = problem;
  const start = times(batchOf({ batches: batch }), m * n);
  const stored = bufferResult(dialect, c, (row, column) => plus(start, times(row, n), column));
  return withEpilogue(dialect, stored, { biases, along: 'column', relu });
}

export function sketchOf(
  dialect: Dialect,
  product: MatrixProduct,
  tiling: Tiling,
  { a, b }: Record<'a' | 'b', PreparedOperand>,
  config: Config,
): Sketch {
  const { name, problem, biases, isBConstant } = product;
  const multiply = productKernel(dialect, {
    name,
    tiling,
    operands: { row: a.operand, column: b.operand },
    result: resultOf(dialect, product),
    steps: problem.k,
    batches: problem.batch,
    advance: advanceOf(productShape(problem), config),
    band: Number(config.BAND ?? 0),
  });
  return {
    buffers: [product.a, product.b, ...(biases ? [biases] : []), product.c],
    setup: isBConstant ? b.kernels : [],
    steps: [...a.kernels, ...(isBConstant ? [] : b.kernels), multiply],
  };
}
