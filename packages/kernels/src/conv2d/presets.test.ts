import { expect, test } from 'vitest';
import { conv2d } from './index.ts';
import { outputSize } from './shape.ts';

test.each([
  ['alexnet-l1', 17.99, 55],
  ['alexnet-l2', 57.33, 27],
  ['alexnet-l3', 28.71, 13],
  ['alexnet-l4', 38.28, 13],
  ['alexnet-l5', 25.52, 13],
])('%s takes %f GFLOP', (name, gflop, side) => {
  const problem = conv2d.presets[name];
  expect(conv2d.flops(problem) / 1e9).toBeCloseTo(gflop, 2);
  expect(outputSize(problem)).toEqual({ outputHeight: side, outputWidth: side });
  expect(problem).toMatchObject({ batch: 128, layout: 'CHWN' });
});
