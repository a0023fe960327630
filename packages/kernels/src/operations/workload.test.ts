import { median, randomElement, workloadSchema } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { gemm } from '../gemm/index.ts';
import { singlePrecision, sumTolerance } from './precision.ts';

const element = (seed, index) => randomElement({ kind: 'random', seed, min: -1, max: 1 }, 'float', index);
const floatSum = (products) => products.reduce((sum, product) => Math.fround(sum + Math.fround(product)), 0);

function productsOf(terms, sum) {
  return Array.from(
    { length: terms },
    (_, term) => element(1, sum * terms + term) * element(2, sum * terms + term),
  );
}

test.each([1, 2, 9, 363, 3456, 20_000])('float sums of %i terms pass with room to spare', (terms) => {
  const { absolute } = sumTolerance(terms, singlePrecision);
  let worst = 0;
  for (let sum = 0; sum < 400_000 / (terms + 20); sum++) {
    const products = productsOf(terms, sum);
    const exact = products.reduce((a, b) => a + b);
    const lanes = [0, 1, 2, 3].map((lane) => floatSum(products.filter((_, term) => term % 4 === lane)));
    for (const got of [floatSum(products), floatSum(products.toReversed()), floatSum(lanes)]) {
      worst = Math.max(worst, Math.abs(got - exact));
    }
  }
  expect(worst).toBeGreaterThan(0);
  // A variant and the reference may err in opposite directions.
  expect(2 * worst).toBeLessThan(absolute);
});

test.each([1, 3456, 100_000])('a typical term of %i is far above the tolerance', (terms) => {
  expect(median(productsOf(1000, 0).map(Math.abs))).toBeGreaterThan(
    5 * sumTolerance(terms, singlePrecision).absolute,
  );
});

test('host samples hold the corners and positions in between, once each', () => {
  const workload = workloadSchema.parse(gemm.workload(gemm.completeProblem({ m: 100, n: 50, k: 3 })));
  const { indices } = workload.reference.samples.c;
  expect(indices).toEqual(expect.arrayContaining([0, 25, 49, 2500, 4950, 4999]));
  expect(new Set(indices).size).toBe(indices.length);
  expect(indices.length).toBeGreaterThan(100);
  expect(Math.max(...indices)).toBe(4999);
});
