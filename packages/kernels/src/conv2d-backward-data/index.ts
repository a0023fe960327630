import { backwardPass } from '../conv2d/backward.ts';
import { im2colWinogradFor } from '../conv2d/im2col-winograd/index.ts';
import { winogradFor } from '../conv2d/winograd/index.ts';
import type { Operation } from '../types.ts';
import { backwardData } from '../winograd/correlation.ts';
import { batchVector } from './batch-vector/index.ts';
import { implicit } from './implicit/index.ts';
import { backwardDataContraction } from './problem.ts';

export const conv2dBackwardData: Operation = {
  name: 'conv2d-backward-data',
  description: "The gradient of a convolution layer's input, from that of its output",
  ...backwardPass(backwardDataContraction),
  families: [implicit, batchVector, winogradFor(backwardData), im2colWinogradFor(backwardData)],
};
