import type { PlanBuffer, Problem } from '@tunefarm/plan';
import { checkIndexable, flag, oneOf, readFields, wholeNumber } from '../operations/fields.ts';
import { floatBuffer } from '../writer/assemble.ts';

/** c (m×n) = a (m×k) · b (k×n), row-major, `batch` times. A transposed operand is stored k×m or n×k. */
export type GemmProblem = {
  m: number;
  n: number;
  k: number;
  batch: number;
  transA: boolean;
  transB: boolean;
  storage: 'float';
};

export const defaultGemm: GemmProblem = {
  m: 256,
  n: 256,
  k: 256,
  batch: 1,
  transA: false,
  transB: false,
  storage: 'float',
};

const size = wholeNumber(1);
const fields = {
  m: size,
  n: size,
  k: size,
  batch: size,
  transA: flag,
  transB: flag,
  storage: oneOf('float'),
};

export function readGemm(given: Problem): GemmProblem {
  const problem = readFields<GemmProblem>('gemm', fields, defaultGemm, given);
  checkIndexable(gemmBuffers(problem));
  return problem;
}

export function gemmBuffers({ m, n, k, batch }: GemmProblem): PlanBuffer[] {
  return [
    floatBuffer('a', 'input', batch * m * k),
    floatBuffer('b', 'input', batch * k * n),
    floatBuffer('c', 'output', batch * m * n),
  ];
}

export function gemmFlops({ m, n, k, batch }: GemmProblem): number {
  return 2 * batch * m * n * k;
}
