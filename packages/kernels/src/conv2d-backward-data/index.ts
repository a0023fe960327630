import { backwardPass } from '../conv2d/backward.ts';
import type { Operation } from '../types.ts';
import { backwardDataContraction } from './problem.ts';

export const conv2dBackwardData: Operation = {
  name: 'conv2d-backward-data',
  description: "The gradient of a convolution layer's input, from that of its output",
  ...backwardPass(backwardDataContraction),
  families: [],
};
