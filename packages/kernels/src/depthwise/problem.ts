import type { PlanBuffer, Problem } from '@tunefarm/plan';
import {
  type ConvShape,
  checkFilterFits,
  inLayout,
  outputSize,
  pixelWindows,
  shapeFields,
} from '../conv2d/shape.ts';
import type { Contraction } from '../operations/contraction.ts';
import { checkIndexable, flag, readFields, withoutImplied } from '../operations/fields.ts';
import { checkPrecisions, singlePrecision } from '../operations/precision.ts';
import type { Window } from '../window/window.ts';
import { tensor } from '../writer/tensor.ts';

/** Each channel is correlated with a filter of its own; then a bias for each channel, then ReLU. */
export type DepthwiseProblem = Omit<ConvShape, 'filters'> & { bias: boolean; relu: boolean };

const defaults: DepthwiseProblem = {
  batch: 1,
  channels: 64,
  height: 56,
  width: 56,
  filterHeight: 3,
  filterWidth: 3,
  stride: 1,
  pad: 1,
  layout: 'NHWC',
  ...singlePrecision,
  bias: false,
  relu: false,
};

const { filters: _filters, ...sharedFields } = shapeFields;
const fields = { ...sharedFields, bias: flag, relu: flag };

export function readDepthwise(given: Problem): DepthwiseProblem {
  const problem = readFields<DepthwiseProblem>('depthwise', fields, defaults, given);
  checkFilterFits(problem);
  checkPrecisions(problem);
  checkIndexable(depthwiseBuffers(problem));
  return problem;
}

export const implied = { arithmetic: 'float', bias: false, relu: false };

export function completeDepthwise(given: Problem): Problem {
  return withoutImplied(readDepthwise(given), implied);
}

/** The weights lie like one image of the layout: channels last in NHWC, and first otherwise. */
export function depthwiseTensors(problem: DepthwiseProblem) {
  const { batch: image, channels: channel, height: y, width: x, layout, storage } = problem;
  const { filterHeight: r, filterWidth: s } = problem;
  const { outputHeight: p, outputWidth: q } = outputSize(problem);
  return {
    images: tensor('images', 'input', storage, inLayout(layout, { image, channel, y, x })),
    weights: tensor('weights', 'input', storage, layout === 'NHWC' ? { r, s, channel } : { channel, r, s }),
    biases: problem.bias ? tensor('biases', 'input', storage, { channel }) : undefined,
    outputs: tensor('outputs', 'output', storage, inLayout(layout, { image, channel, p, q })),
  };
}

export function depthwiseBuffers(problem: DepthwiseProblem): PlanBuffer[] {
  return Object.values(depthwiseTensors(problem)).flatMap((item) => item?.buffer ?? []);
}

export function depthwiseWindow(problem: DepthwiseProblem): Window {
  const { filterHeight: r, filterWidth: s, stride, pad } = problem;
  const { images, outputs } = depthwiseTensors(problem);
  return { images, sizes: { ...outputs.sizes, r, s }, stride, top: -pad, left: -pad };
}

export function depthwiseFlops(problem: DepthwiseProblem): number {
  return 2 * depthwiseTensors(problem).outputs.buffer.length * problem.filterHeight * problem.filterWidth;
}

export function depthwiseContraction(problem: DepthwiseProblem): Contraction {
  const { filterHeight, filterWidth, storage, arithmetic, relu } = problem;
  const { images, weights, biases, outputs } = depthwiseTensors(problem);
  return {
    name: 'depthwise',
    storage,
    arithmetic,
    buffers: depthwiseBuffers(problem),
    inputs: [weights, images],
    output: outputs,
    // No window may use the last axis, so it is one of a single term.
    summed: { r: filterHeight, s: filterWidth, term: 1 },
    windows: pixelWindows(problem),
    bias: biases,
    relu,
    strip: 'channel',
  };
}
