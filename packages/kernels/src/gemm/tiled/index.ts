import { checkConfig } from '../../tile/knobs.ts';
import type { Family } from '../../types.ts';
import { assemblePlan } from '../../writer/assemble.ts';
import { opencl } from '../../writer/opencl.ts';
import { readGemm } from '../problem.ts';
import { draftTiled } from './source.ts';
import { defaultConfig, parameters, space } from './space.ts';

export const tiled: Family = {
  name: 'gemm/tiled',
  description: 'Register tiles of vectors, with optional packing and local-memory staging',
  space: (problem) => space(readGemm(problem)),
  defaultConfig: (problem) => defaultConfig(readGemm(problem)),
  plan(problem, config) {
    checkConfig(parameters, config);
    return assemblePlan(opencl, draftTiled(opencl, readGemm(problem), config));
  },
};
