import { InputError, type Problem } from '@tunefarm/plan';
import { inLayout, type Layout, layoutField, outputSize } from '../conv2d/shape.ts';
import { checkIndexable, oneOf, readFields, wholeNumber } from '../operations/fields.ts';
import { precisionFields } from '../operations/precision.ts';
import type { Window } from '../window/window.ts';
import type { Precision } from '../writer/dialect.ts';
import { tensor } from '../writer/tensor.ts';

/** The largest or the mean of each `window`×`window` pixels of a channel. Padding is left out of both. */
export type PoolProblem = {
  batch: number;
  channels: number;
  height: number;
  width: number;
  window: number;
  stride: number;
  pad: number;
  kind: 'max' | 'average';
  layout: Layout;
  storage: Precision;
};

const defaults: PoolProblem = {
  batch: 1,
  channels: 64,
  height: 56,
  width: 56,
  window: 2,
  stride: 2,
  pad: 0,
  kind: 'max',
  layout: 'NHWC',
  storage: 'float',
};

const size = wholeNumber(1);
const fields = {
  batch: size,
  channels: size,
  height: size,
  width: size,
  window: size,
  stride: size,
  pad: wholeNumber(0),
  kind: oneOf('max', 'average'),
  layout: layoutField,
  storage: precisionFields.storage,
};

export function readPool(given: Problem): PoolProblem {
  const problem = readFields<PoolProblem>('pool', fields, defaults, given);
  const { height, width, window, pad } = problem;
  if (pad >= window) {
    throw new InputError(`pad=${pad} must be less than window=${window}, or a window would hold no pixel.`);
  }
  if (window > Math.min(height, width) + 2 * pad) {
    throw new InputError(`window=${window} does not fit a ${height}×${width} input with pad=${pad}.`);
  }
  const { images, outputs } = poolTensors(problem);
  const padded = { name: 'one padded image', length: (height + 2 * pad) * (width + 2 * pad) };
  checkIndexable([images.buffer, outputs.buffer, padded]);
  return problem;
}

export function poolTensors(problem: PoolProblem) {
  const { batch: image, channels: channel, height: y, width: x, window, layout, storage } = problem;
  const { outputHeight: p, outputWidth: q } = outputSize({
    ...problem,
    filterHeight: window,
    filterWidth: window,
  });
  return {
    images: tensor('images', 'input', storage, inLayout(layout, { image, channel, y, x })),
    outputs: tensor('outputs', 'output', storage, inLayout(layout, { image, channel, p, q })),
  };
}

export function poolWindow(problem: PoolProblem): Window {
  const { window, stride, pad } = problem;
  const { images, outputs } = poolTensors(problem);
  return { images, sizes: { ...outputs.sizes, r: window, s: window }, stride, top: -pad, left: -pad };
}

/** One comparison or addition for each tap. */
export function poolFlops(problem: PoolProblem): number {
  return poolTensors(problem).outputs.buffer.length * problem.window ** 2;
}
