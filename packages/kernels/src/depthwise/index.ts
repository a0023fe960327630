import { contractionWorkload } from '../operations/workload.ts';
import type { Operation } from '../types.ts';
import { direct } from './direct/index.ts';
import {
  completeDepthwise,
  depthwiseContraction,
  depthwiseFlops,
  implied,
  readDepthwise,
} from './problem.ts';
import { rgba } from './rgba/index.ts';

/** The side, channels and stride of MobileNetV1's nine distinct depthwise layers. */
const mobilenetLayers = [
  [112, 32, 1],
  [112, 64, 2],
  [56, 128, 1],
  [56, 128, 2],
  [28, 256, 1],
  [28, 256, 2],
  [14, 512, 1],
  [14, 512, 2],
  [7, 1024, 1],
] as const;

export const depthwise: Operation = {
  name: 'depthwise',
  description: 'Convolution with one filter for each channel, with optional bias and ReLU',
  presets: Object.fromEntries(
    mobilenetLayers.map(([side, channels, stride]) => [
      `mobilenet-${side}-${channels}-s${stride}`,
      completeDepthwise({ channels, height: side, width: side, stride }),
    ]),
  ),
  defaultProblems: [completeDepthwise({})],
  completeProblem: completeDepthwise,
  implied,
  flops: (problem) => depthwiseFlops(readDepthwise(problem)),
  workload: (problem, api) => contractionWorkload(depthwiseContraction(readDepthwise(problem)), api),
  families: [direct, rgba],
};
