import type { PlanBuffer, Problem } from '@tunefarm/plan';
import { readBackward } from '../conv2d/backward.ts';
import { conv2dBuffers, conv2dTensors, readConv2d } from '../conv2d/problem.ts';
import {
  type ConvShape,
  convFlops,
  type ImageTensor,
  type OutputTensor,
  type WeightTensor,
} from '../conv2d/shape.ts';
import { backwardDataTensors } from '../conv2d-backward-data/problem.ts';
import type { Tensor } from '../writer/tensor.ts';

/** A pass that slides constant filters over images. */
export interface Correlation {
  /** As the caller gave it, whichever way the pass runs. */
  problem: ConvShape;
  flops: number;
  buffers: PlanBuffer[];
  images: ImageTensor;
  weights: WeightTensor;
  outputs: OutputTensor;
  /** Whether each filter is turned by 180°. */
  turned: boolean;
  /** The zeros before the first pixel. Where it is negative, so many pixels are left out. */
  pad: Record<'y' | 'x', number>;
  /** The outputs that are needed, before pooling. */
  size: { batch: number; height: number; width: number };
  biases: PlanBuffer | undefined;
  relu: boolean;
  pool: number;
}

export interface Pass {
  operation: string;
  read(problem: Problem): Correlation;
}

export const forward: Pass = {
  operation: 'conv2d',
  read(given) {
    const problem = readConv2d(given);
    const { batch, pad, relu, pool } = problem;
    const { biases, ...tensors } = conv2dTensors(problem);
    const { p, q } = tensors.outputs.sizes;
    return {
      problem,
      flops: convFlops(problem),
      buffers: conv2dBuffers(problem),
      ...tensors,
      turned: false,
      pad: { y: pad, x: pad },
      size: { batch, height: p * pool, width: q * pool },
      biases: biases?.buffer,
      relu,
      pool,
    };
  },
};

/** With a stride of 1 this is a forward pass of the gradients, so no overlapping tiles need adding up. */
export const backwardData: Pass = {
  operation: 'conv2d-backward-data',
  read(given) {
    const problem = readBackward(given);
    const { batch, height, width, filterHeight, filterWidth, pad } = problem;
    const tensors = backwardDataTensors(problem);
    return {
      problem,
      flops: convFlops(problem),
      buffers: Object.values(tensors).map(({ buffer }) => buffer),
      images: asImages(tensors.outputGradients),
      weights: renamed(tensors.weights, { filter: 'channel', channel: 'filter', r: 'r', s: 's' }),
      outputs: renamed(tensors.imageGradients, { image: 'image', channel: 'filter', y: 'p', x: 'q' }),
      turned: true,
      pad: { y: filterHeight - 1 - pad, x: filterWidth - 1 - pad },
      size: { batch, height, width },
      biases: undefined,
      relu: false,
      pool: 1,
    };
  },
};

export function asImages(outputs: OutputTensor): ImageTensor {
  return renamed(outputs, { image: 'image', filter: 'channel', p: 'y', q: 'x' });
}

function renamed<From extends string, To extends string>(
  { buffer, sizes, strides }: Tensor<From>,
  names: Record<From, To>,
): Tensor<To> {
  const rename = (values: Record<From, number>) =>
    Object.fromEntries(Object.entries(values).map(([axis, value]) => [names[axis as From], value]));
  return { buffer, sizes: rename(sizes), strides: rename(strides) } as Tensor<To>;
}

export function refusesStride({ stride }: ConvShape): string | undefined {
  return stride === 1 ? undefined : 'it needs stride=1.';
}
