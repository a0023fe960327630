import type { Problem } from '@tunefarm/plan';
import type { GemmProblem } from '../gemm/problem.ts';
import { type MatrixProduct, productShape } from '../gemm/product.ts';
import type { Contraction } from '../operations/contraction.ts';
import { checkIndexable, flag, readFields, wholeNumber, withoutImplied } from '../operations/fields.ts';
import {
  checkPrecisions,
  type Precisions,
  precisionFields,
  singlePrecision,
} from '../operations/precision.ts';
import { namesFor, type ProductShape } from '../tile/outer-knobs.ts';
import { tensor } from '../writer/tensor.ts';

/** outputs[batch][outputs] = images[batch][inputs] · weights[outputs][inputs]ᵀ; then a bias for each output, then ReLU. */
export type FullyConnectedProblem = {
  batch: number;
  inputs: number;
  outputs: number;
  bias: boolean;
  relu: boolean;
} & Precisions;

const defaults: FullyConnectedProblem = {
  batch: 1,
  inputs: 1024,
  outputs: 1000,
  ...singlePrecision,
  bias: false,
  relu: false,
};

const size = wholeNumber(1);
const fields = { batch: size, inputs: size, outputs: size, ...precisionFields, bias: flag, relu: flag };

export function readFullyConnected(given: Problem): FullyConnectedProblem {
  const problem = readFields<FullyConnectedProblem>('fully-connected', fields, defaults, given);
  checkPrecisions(problem);
  checkIndexable(fullyConnectedContraction(problem).buffers);
  return problem;
}

export const implied = { arithmetic: 'float', bias: false, relu: false };

export function completeFullyConnected(given: Problem): Problem {
  return withoutImplied(readFullyConnected(given), implied);
}

function tensorsOf({ batch: image, inputs: input, outputs: output, storage, bias }: FullyConnectedProblem) {
  return {
    images: tensor('images', 'input', storage, { image, input }),
    weights: tensor('weights', 'input', storage, { output, input }),
    biases: bias ? tensor('biases', 'input', storage, { output }) : undefined,
    outputs: tensor('outputs', 'output', storage, { image, output }),
  };
}

export function fullyConnectedContraction(problem: FullyConnectedProblem): Contraction {
  const { storage, arithmetic, relu } = problem;
  const tensors = tensorsOf(problem);
  return {
    name: 'fully-connected',
    storage,
    arithmetic,
    buffers: Object.values(tensors).flatMap((item) => item?.buffer ?? []),
    inputs: [tensors.images, tensors.weights],
    output: tensors.outputs,
    summed: { input: problem.inputs },
    windows: [],
    bias: tensors.biases,
    relu,
    strip: 'output',
  };
}

export function asGemm({ batch, inputs, outputs, ...rest }: FullyConnectedProblem): GemmProblem {
  return { ...rest, m: batch, n: outputs, k: inputs, batch: 1, transA: false, transB: true, shareB: 1 };
}

export function layerShape(problem: FullyConnectedProblem): ProductShape {
  return productShape(asGemm(problem), namesFor('batch', 'outputs'));
}

export function layerProduct(problem: FullyConnectedProblem): MatrixProduct {
  const { images, weights, biases, outputs } = tensorsOf(problem);
  const buffers = { a: images.buffer, b: weights.buffer, biases: biases?.buffer, c: outputs.buffer };
  return { name: 'fully_connected', problem: asGemm(problem), ...buffers, isBConstant: true };
}
