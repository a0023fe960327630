import { contractionWorkload } from '../operations/workload.ts';
import type { Operation } from '../types.ts';
import { forward } from '../winograd/correlation.ts';
import { beast } from './beast/index.ts';
import { guardedConv2d } from './guarded.ts';
import { im2col } from './im2col/index.ts';
import { im2colMorton } from './im2col-morton/index.ts';
import { im2colWinogradFor } from './im2col-winograd/index.ts';
import { implicit } from './implicit/index.ts';
import { nhwcVector } from './nhwc-vector/index.ts';
import { pointwise } from './pointwise/index.ts';
import { presets } from './presets.ts';
import { completeConv2d, conv2dContraction, implied, readConv2d } from './problem.ts';
import { rgba } from './rgba/index.ts';
import { convFlops, defaultMaxError, termCount } from './shape.ts';
import { tiled } from './tiled/index.ts';
import { winogradFor } from './winograd/index.ts';
import { winogradFused } from './winograd-fused/index.ts';

export const conv2d: Operation = {
  name: 'conv2d',
  description: 'Forward pass of a convolution layer, with optional bias, ReLU and pooling',
  presets,
  defaultProblems: [completeConv2d({})],
  completeProblem: completeConv2d,
  implied,
  flops: (problem) => convFlops(readConv2d(problem)),
  workload: (problem, api) => contractionWorkload(conv2dContraction(readConv2d(problem)), api),
  defaultMaxError: (problem) => defaultMaxError(readConv2d(problem), termCount(readConv2d(problem))),
  families: [
    implicit,
    beast,
    pointwise,
    tiled,
    im2col,
    nhwcVector,
    im2colMorton,
    rgba,
    winogradFor(forward),
    winogradFused,
    im2colWinogradFor(forward),
  ],
  guarded: guardedConv2d,
};
