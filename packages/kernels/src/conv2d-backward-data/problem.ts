import { type ConvShape, imageTensor, outputSize, outputTensor, weightTensor } from '../conv2d/shape.ts';
import type { Contraction, Window } from '../operations/contraction.ts';

export function backwardDataTensors(shape: ConvShape) {
  return {
    outputGradients: outputTensor(shape, 'outputGradients', 'input'),
    weights: weightTensor(shape, 'weights', 'input'),
    imageGradients: imageTensor(shape, 'imageGradients', 'output'),
  };
}

export function backwardDataContraction(shape: ConvShape): Contraction {
  const { filters, filterHeight, filterWidth, stride, pad, storage, arithmetic } = shape;
  const tensors = backwardDataTensors(shape);
  const { outputHeight, outputWidth } = outputSize(shape);
  const along = (axis: string, size: number, pixel: string, tap: string): Window => ({
    axis,
    factors: { [pixel]: 1, [tap]: -1 },
    offset: pad,
    divisor: stride,
    size,
  });
  return {
    name: 'conv2d-backward-data',
    storage,
    arithmetic,
    buffers: Object.values(tensors).map(({ buffer }) => buffer),
    inputs: [tensors.weights, tensors.outputGradients],
    output: tensors.imageGradients,
    summed: { r: filterHeight, s: filterWidth, filter: filters },
    windows: [along('p', outputHeight, 'y', 'r'), along('q', outputWidth, 'x', 's')],
    strip: shape.layout === 'CHWN' && shape.batch >= 4 ? 'image' : 'channel',
  };
}
