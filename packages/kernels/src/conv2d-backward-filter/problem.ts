import {
  type ConvShape,
  imageTensor,
  outputSize,
  outputTensor,
  pixelWindows,
  weightTensor,
} from '../conv2d/shape.ts';
import type { Contraction } from '../operations/contraction.ts';

export function backwardFilterTensors(shape: ConvShape) {
  return {
    images: imageTensor(shape, 'images', 'input'),
    outputGradients: outputTensor(shape, 'outputGradients', 'input'),
    weightGradients: weightTensor(shape, 'weightGradients', 'output'),
  };
}

export function backwardFilterContraction(shape: ConvShape): Contraction {
  const tensors = backwardFilterTensors(shape);
  const { outputHeight, outputWidth } = outputSize(shape);
  return {
    name: 'conv2d-backward-filter',
    storage: shape.storage,
    arithmetic: shape.arithmetic,
    buffers: Object.values(tensors).map(({ buffer }) => buffer),
    inputs: [tensors.outputGradients, tensors.images],
    output: tensors.weightGradients,
    summed: { p: outputHeight, q: outputWidth, image: shape.batch },
    windows: pixelWindows(shape),
    strip: 'filter',
  };
}
