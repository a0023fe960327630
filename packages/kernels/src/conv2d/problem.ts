import { InputError, type PlanBuffer, type Problem } from '@tunefarm/plan';
import type { Contraction } from '../operations/contraction.ts';
import { flag, readFields, wholeNumber, withoutImplied } from '../operations/fields.ts';
import { tensor } from '../writer/tensor.ts';
import {
  type ConvShape,
  checkShape,
  defaultShape,
  imageTensor,
  outputSize,
  outputTensor,
  pixelWindows,
  shapeFields,
  weightTensor,
} from './shape.ts';

/** The forward pass, then a bias for each filter, then ReLU, then the largest of each `pool`×`pool` outputs. */
export type Conv2dProblem = ConvShape & { bias: boolean; relu: boolean; pool: number };

const defaults: Conv2dProblem = { ...defaultShape, bias: false, relu: false, pool: 1 };
const fields = { ...shapeFields, bias: flag, relu: flag, pool: wholeNumber(1) };

export function readConv2d(given: Problem): Conv2dProblem {
  const problem = readFields<Conv2dProblem>('conv2d', fields, defaults, given);
  checkShape(problem);
  const { outputHeight, outputWidth } = outputSize(problem);
  if (problem.pool > Math.min(outputHeight, outputWidth)) {
    throw new InputError(`pool=${problem.pool} does not fit an output of ${outputHeight}×${outputWidth}.`);
  }
  return problem;
}

export const implied = { arithmetic: 'float', bias: false, relu: false, pool: 1 };

export function completeConv2d(given: Problem): Problem {
  return withoutImplied(readConv2d(given), implied);
}

export function conv2dTensors(problem: Conv2dProblem) {
  return {
    images: imageTensor(problem, 'images', 'input'),
    weights: weightTensor(problem, 'weights', 'input'),
    biases: problem.bias
      ? tensor('biases', 'input', problem.storage, { filter: problem.filters })
      : undefined,
    outputs: outputTensor(problem, 'outputs', 'output', problem.pool),
  };
}

export function conv2dBuffers(problem: Conv2dProblem): PlanBuffer[] {
  return Object.values(conv2dTensors(problem)).flatMap((item) => item?.buffer ?? []);
}

export function conv2dContraction(problem: Conv2dProblem): Contraction {
  const { channels, filterHeight, filterWidth, layout, storage, arithmetic, relu, pool } = problem;
  const { images, weights, biases, outputs } = conv2dTensors(problem);
  return {
    name: 'conv2d',
    storage,
    arithmetic,
    buffers: conv2dBuffers(problem),
    inputs: [weights, images],
    output: outputs,
    summed: { r: filterHeight, s: filterWidth, channel: channels },
    pooled: pool > 1 ? { dp: pool, dq: pool } : {},
    windows: pixelWindows(problem, pool),
    bias: biases,
    relu,
    strip: layout === 'CHWN' && problem.batch >= 4 ? 'image' : 'filter',
  };
}
