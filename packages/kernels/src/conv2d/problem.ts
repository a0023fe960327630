import { InputError, type PlanBuffer, type Problem } from '@tunefarm/plan';
import { checkIndexable, oneOf, readFields, wholeNumber } from '../operations/fields.ts';
import { floatBuffer } from '../writer/assemble.ts';

/**
 * The forward pass of a convolution layer: a cross-correlation, with `pad` zeros on every side. In CHWN
 * the input is [channel][y][x][image], the weights [channel][y][x][filter], the output [filter][y][x][image].
 */
export type Conv2dProblem = {
  batch: number;
  channels: number;
  height: number;
  width: number;
  filters: number;
  filterHeight: number;
  filterWidth: number;
  stride: number;
  pad: number;
  layout: 'CHWN';
  storage: 'float';
};

export const defaultConv2d: Conv2dProblem = {
  batch: 16,
  channels: 16,
  height: 14,
  width: 14,
  filters: 48,
  filterHeight: 3,
  filterWidth: 3,
  stride: 1,
  pad: 1,
  layout: 'CHWN',
  storage: 'float',
};

const size = wholeNumber(1);
const fields = {
  batch: size,
  channels: size,
  height: size,
  width: size,
  filters: size,
  filterHeight: size,
  filterWidth: size,
  stride: size,
  pad: wholeNumber(0),
  layout: oneOf('CHWN'),
  storage: oneOf('float'),
};

export function readConv2d(given: Problem): Conv2dProblem {
  const problem = readFields<Conv2dProblem>('conv2d', fields, defaultConv2d, given);
  const { height, width, filterHeight, filterWidth, pad } = problem;
  if (filterHeight > height + 2 * pad || filterWidth > width + 2 * pad) {
    throw new InputError(
      `A ${filterHeight}×${filterWidth} filter does not fit a ${height}×${width} input with pad=${pad}.`,
    );
  }
  const paddedImage = { name: 'one padded image', length: (height + 2 * pad) * (width + 2 * pad) };
  checkIndexable([...conv2dBuffers(problem), paddedImage]);
  return problem;
}

export function outputSize({ height, width, filterHeight, filterWidth, stride, pad }: Conv2dProblem) {
  return {
    outputHeight: Math.floor((height + 2 * pad - filterHeight) / stride) + 1,
    outputWidth: Math.floor((width + 2 * pad - filterWidth) / stride) + 1,
  };
}

/** The products in one output, those with padding included. */
export function termCount({ channels, filterHeight, filterWidth }: Conv2dProblem): number {
  return channels * filterHeight * filterWidth;
}

export function conv2dBuffers(problem: Conv2dProblem): PlanBuffer[] {
  const { batch, channels, height, width, filters } = problem;
  const { outputHeight, outputWidth } = outputSize(problem);
  return [
    floatBuffer('images', 'input', channels * height * width * batch),
    floatBuffer('weights', 'input', termCount(problem) * filters),
    floatBuffer('outputs', 'output', filters * outputHeight * outputWidth * batch),
  ];
}

export function conv2dFlops(problem: Conv2dProblem): number {
  const { outputHeight, outputWidth } = outputSize(problem);
  return 2 * problem.batch * problem.filters * outputHeight * outputWidth * termCount(problem);
}
