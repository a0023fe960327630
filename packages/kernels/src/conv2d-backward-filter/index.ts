import { backwardPass } from '../conv2d/backward.ts';
import type { Operation } from '../types.ts';
import { implicit } from './implicit/index.ts';
import { backwardFilterContraction } from './problem.ts';
import { winograd } from './winograd/index.ts';
import { winrs } from './winrs/index.ts';

export const conv2dBackwardFilter: Operation = {
  name: 'conv2d-backward-filter',
  description: "The gradient of a convolution layer's weights, from its input and its output's gradient",
  ...backwardPass(backwardFilterContraction),
  families: [implicit, winograd, winrs],
};
