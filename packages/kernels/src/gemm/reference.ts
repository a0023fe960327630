import type { Workload } from '@tunefarm/plan';
import { stripLength, sumOfProductsWorkload } from '../operations/workload.ts';
import { assemblePlan } from '../writer/assemble.ts';
import { constant, loop } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { opencl } from '../writer/opencl.ts';
import { type GemmProblem, gemmBuffers } from './problem.ts';

export function gemmWorkload(problem: GemmProblem): Workload {
  const { m, n, k, batch, transA, transB } = problem;
  const steps = [naiveKernel(opencl, problem)];
  return sumOfProductsWorkload({
    reference: assemblePlan(opencl, {
      title: 'gemm reference',
      buffers: gemmBuffers(problem),
      setup: [],
      steps,
    }),
    inputs: ['a', 'b'],
    output: 'c',
    shape: [batch, m, n],
    terms: k,
    compute([matrix = 0, row = 0, column = 0], a, b) {
      let sum = 0;
      for (let step = 0; step < k; step++) {
        const left = a(matrix * m * k + (transA ? step * m + row : row * k + step));
        sum += left * b(matrix * k * n + (transB ? column * k + step : step * n + column));
      }
      return sum;
    },
  });
}

// An item sums a strip of one row, so that a CPU uses each cache line of b whole.
function naiveKernel(dialect: Dialect, { m, n, k, batch, transA, transB }: GemmProblem): Kernel {
  const strip = stripLength(n);
  const left = `a[batch * ${m * k} + ${transA ? `k * ${m} + row` : `row * ${k} + k`}]`;
  const right = `b[batch * ${k * n} + ${transB ? `(column + i) * ${k} + k` : `k * ${n} + column + i`}]`;
  return {
    name: 'gemm_reference',
    reads: ['a', 'b'],
    writes: ['c'],
    global: [n / strip, m, batch],
    body: [
      constant('column', `${dialect.globalId(0)} * ${strip}`),
      constant('row', dialect.globalId(1)),
      constant('batch', dialect.globalId(2)),
      `float sums[${strip}];`,
      loop('i', { to: strip }, 'sums[i] = 0.0f;'),
      loop('k', { to: k }, loop('i', { to: strip }, `sums[i] += ${left} * ${right};`)),
      loop('i', { to: strip }, `c[(batch * ${m} + row) * ${n} + column + i] = sums[i];`),
    ],
  };
}
