import { checkConfig } from '../../tile/knobs.ts';
import type { Family } from '../../types.ts';
import { assemblePlan } from '../../writer/assemble.ts';
import { opencl } from '../../writer/opencl.ts';
import { readConv2d } from '../problem.ts';
import { draftBeast } from './source.ts';
import { defaultConfig, parameters, space } from './space.ts';

export const beast: Family = {
  name: 'conv2d/beast',
  description: 'Implicit GEMM over batch and filters, one output position to a group',
  space: (problem) => space(readConv2d(problem)),
  defaultConfig: (problem) => defaultConfig(readConv2d(problem)),
  plan(problem, config) {
    checkConfig(parameters, config);
    return assemblePlan(opencl, draftBeast(opencl, readConv2d(problem), config));
  },
};
