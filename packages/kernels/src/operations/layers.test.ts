import { InputError } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { findKernel } from '../registry.ts';
import { parseProblem } from './parse-problem.ts';

const parse = (name, text) => parseProblem(findKernel(name).operation, text);

test.each([
  ['pool', 'window=2,pad=2', 'pad=2 must be less than window=2'],
  ['pool', 'height=4,window=7,pad=1', 'window=7 does not fit a 4×56 input with pad=1'],
  ['pool', 'kind=median', 'kind must be max or average, but is "median"'],
  ['pool', 'batch=1000000', 'too large for 32-bit indices: "images"'],
  ['depthwise', 'filters=3', 'A depthwise problem has no "filters"'],
  ['depthwise', 'height=2,filterHeight=5', 'A 5×3 filter does not fit a 2×56 input with pad=1'],
  ['depthwise', 'arithmetic=half', 'arithmetic=half needs storage=half'],
  ['fully-connected', 'inputs=0', 'inputs must be a whole number, 1 or more'],
  ['fully-connected', 'inputs=100000,outputs=100000', 'too large for 32-bit indices: "weights"'],
])('%s refuses %s', (name, text, message) => {
  expect(() => parse(name, text)).toThrow(InputError);
  expect(() => parse(name, text)).toThrow(message);
});

test.each([
  ['pool', 'channels=6,height=28,width=28', 6 * 14 * 14 * 4],
  ['depthwise', 'mobilenet-112-64-s2', 2 * 64 * 56 * 56 * 9],
  ['fully-connected', 'romou-768-3072', 2 * 768 * 3072],
])('%s counts the work of %s', (name, text, flops) => {
  expect(findKernel(name).operation.flops(parse(name, text))).toBe(flops);
});
