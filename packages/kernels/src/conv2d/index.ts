import type { Operation } from '../types.ts';
import { beast } from './beast/index.ts';
import { guardedConv2d } from './guarded.ts';
import { presets } from './presets.ts';
import { conv2dFlops, defaultConv2d, readConv2d } from './problem.ts';
import { conv2dWorkload } from './reference.ts';

export const conv2d: Operation = {
  name: 'conv2d',
  description: 'Forward pass of a convolution layer, with stride and padding',
  presets,
  defaultProblems: [defaultConv2d],
  completeProblem: readConv2d,
  flops: (problem) => conv2dFlops(readConv2d(problem)),
  workload: (problem) => conv2dWorkload(readConv2d(problem)),
  families: [beast],
  guarded: guardedConv2d,
};
