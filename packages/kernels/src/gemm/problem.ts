import { InputError, type PlanBuffer, type Problem } from '@tunefarm/plan';
import type { Contraction } from '../operations/contraction.ts';
import { checkIndexable, flag, readFields, wholeNumber, withoutImplied } from '../operations/fields.ts';
import {
  checkPrecisions,
  type Precisions,
  precisionFields,
  singlePrecision,
} from '../operations/precision.ts';
import { tensor } from '../writer/tensor.ts';

/**
 * c (m×n) = a (m×k) · b (k×n), row-major, `batch` times; then a bias for each column, then ReLU.
 * A transposed operand is stored k×m or n×k. Each b serves `shareB` products in a row.
 */
export type GemmProblem = {
  m: number;
  n: number;
  k: number;
  batch: number;
  transA: boolean;
  transB: boolean;
  shareB: number;
  bias: boolean;
  relu: boolean;
} & Precisions;

const defaults: GemmProblem = {
  m: 256,
  n: 256,
  k: 256,
  batch: 1,
  transA: false,
  transB: false,
  ...singlePrecision,
  shareB: 1,
  bias: false,
  relu: false,
};

const size = wholeNumber(1);
const fields = {
  m: size,
  n: size,
  k: size,
  batch: size,
  transA: flag,
  transB: flag,
  ...precisionFields,
  shareB: size,
  bias: flag,
  relu: flag,
};

export function readGemm(given: Problem): GemmProblem {
  const problem = readFields<GemmProblem>('gemm', fields, defaults, given);
  if (problem.batch % problem.shareB !== 0) {
    throw new InputError(`shareB=${problem.shareB} does not divide batch=${problem.batch}.`);
  }
  checkPrecisions(problem);
  checkIndexable(gemmBuffers(problem));
  return problem;
}

export const implied = { arithmetic: 'float', shareB: 1, bias: false, relu: false };

export function completeGemm(given: Problem): Problem {
  return withoutImplied(readGemm(given), implied);
}

/** A group is the products that share one b. */
export function gemmTensors({ m, n, k, batch, transA, transB, shareB, bias, storage }: GemmProblem) {
  const group = batch / shareB;
  const products = { group, member: shareB };
  return {
    a: tensor('a', 'input', storage, { ...products, ...(transA ? { k, row: m } : { row: m, k }) }),
    b: tensor('b', 'input', storage, { group, ...(transB ? { column: n, k } : { k, column: n }) }),
    biases: bias ? tensor('biases', 'input', storage, { column: n }) : undefined,
    c: tensor('c', 'output', storage, { ...products, row: m, column: n }),
  };
}

function gemmBuffers(problem: GemmProblem): PlanBuffer[] {
  return Object.values(gemmTensors(problem)).flatMap((item) => item?.buffer ?? []);
}

export function gemmFlops({ m, n, k, batch }: GemmProblem): number {
  return 2 * batch * m * n * k;
}

export function gemmContraction(problem: GemmProblem): Contraction {
  const { k, storage, arithmetic, relu } = problem;
  const { a, b, biases, c } = gemmTensors(problem);
  return {
    name: 'gemm',
    storage,
    arithmetic,
    buffers: gemmBuffers(problem),
    inputs: [a, b],
    output: c,
    summed: { k },
    windows: [],
    bias: biases,
    relu,
    strip: 'column',
  };
}
