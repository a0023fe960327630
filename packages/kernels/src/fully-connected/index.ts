import { gemmFlops } from '../gemm/problem.ts';
import { contractionWorkload } from '../operations/workload.ts';
import type { Operation } from '../types.ts';
import { dot } from './dot/index.ts';
import {
  asGemm,
  completeFullyConnected,
  fullyConnectedContraction,
  implied,
  readFullyConnected,
} from './problem.ts';
import { tiled } from './tiled/index.ts';

const layer = (inputs: number, outputs: number) => completeFullyConnected({ batch: 1, inputs, outputs });

export const fullyConnected: Operation = {
  name: 'fully-connected',
  description: 'A dense layer with constant weights, with optional bias and ReLU',
  presets: {
    'romou-768-3072': layer(768, 3072),
    'romou-3072-768': layer(3072, 768),
    'vgg16-fc1': layer(25088, 4096),
    'vgg16-fc2': layer(4096, 4096),
    'vgg16-fc3': layer(4096, 1000),
  },
  defaultProblems: [completeFullyConnected({})],
  completeProblem: completeFullyConnected,
  implied,
  flops: (problem) => gemmFlops(asGemm(readFullyConnected(problem))),
  workload: (problem, api) =>
    contractionWorkload(fullyConnectedContraction(readFullyConnected(problem)), api),
  families: [dot, tiled],
};
