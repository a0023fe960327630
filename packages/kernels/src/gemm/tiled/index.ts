import { checkConfig } from '../../tile/knobs.ts';
import type { Family } from '../../types.ts';
import { assemblePlan } from '../../writer/assemble.ts';
import { openclIn } from '../../writer/opencl.ts';
import { readGemm } from '../problem.ts';
import { draftTiled } from './source.ts';
import { defaultConfig, parameters, space } from './space.ts';

export const tiled: Family = {
  name: 'gemm/tiled',
  description: 'Register tiles of vectors, with optional packing and local-memory staging',
  space: (problem) => space(readGemm(problem)),
  defaultConfig: (problem) => defaultConfig(readGemm(problem)),
  plan(given, config) {
    checkConfig(parameters, config);
    const problem = readGemm(given);
    const dialect = openclIn(problem.arithmetic);
    return assemblePlan(dialect, draftTiled(dialect, problem, config));
  },
};
