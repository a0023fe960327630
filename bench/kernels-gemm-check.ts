import { findKernel } from '@tunefarm/kernels';
import { type Problem, type RandomFill, randomElement } from '@tunefarm/plan';

/** The inputs that our own kernels get, and a check of a library's product against float64 samples. */
export function gemmCase(problem: Problem) {
  const { m, n, k } = problem as Record<'m' | 'n' | 'k', number>;
  const { fills, tolerances, reference } = findKernel('gemm').operation.workload(problem);
  if (reference?.kind !== 'plan') throw new Error('gemm has no host samples to check a library with.');
  const { indices, values } = reference.samples.c!;
  const { absolute, relative } = tolerances.c!;

  function filled(name: string, length: number): Float32Array {
    const matrix = new Float32Array(length);
    for (let index = 0; index < length; index++)
      matrix[index] = randomElement(fills[name] as RandomFill, 'float', index);
    return matrix;
  }

  /** `c` must have been NaN before the product. */
  function verify(library: string, c: Float32Array): void {
    if (c.includes(Number.NaN)) throw new Error(`${library} left a part of c unwritten.`);
    for (const [sample, index] of indices.entries()) {
      const expected = values[sample]!;
      if (Math.abs(c[index]! - expected) > absolute + relative * Math.abs(expected))
        throw new Error(`${library} gives ${c[index]} for c[${index}], not ${expected}.`);
    }
  }

  return { m, n, k, a: filled('a', m * k), b: filled('b', k * n), verify };
}
