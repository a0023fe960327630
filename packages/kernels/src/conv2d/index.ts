import type { Operation } from '../types.ts';
import { beast } from './beast/index.ts';
import { presets } from './presets.ts';
import { defaultConv2d, outputSize, readConv2d, termCount } from './problem.ts';
import { conv2dWorkload } from './reference.ts';

export const conv2d: Operation = {
  name: 'conv2d',
  description: 'Forward pass of a convolution layer, with stride and padding',
  presets,
  defaultProblems: [defaultConv2d],
  completeProblem: readConv2d,
  flops(given) {
    const problem = readConv2d(given);
    const { outputHeight, outputWidth } = outputSize(problem);
    return 2 * problem.batch * problem.filters * outputHeight * outputWidth * termCount(problem);
  },
  workload: (problem) => conv2dWorkload(readConv2d(problem)),
  families: [beast],
};
