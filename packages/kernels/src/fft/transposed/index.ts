import { checkConfig } from '../../tile/knobs.ts';
import type { Family } from '../../types.ts';
import { assemblePlan } from '../../writer/assemble.ts';
import { opencl } from '../../writer/opencl.ts';
import { workspaceOf } from '../line/space.ts';
import { readFft } from '../problem.ts';
import { draftTransposed } from './source.ts';
import { defaultConfig, parameters, presets, space } from './space.ts';

export const transposed: Family = {
  name: 'fft/transposed',
  description: 'A group for each row, and transpositions between the passes, as Qualcomm does it on Adreno',
  space: (problem) => space(readFft(problem)),
  defaultConfig: (problem) => defaultConfig(readFft(problem)),
  presets: (problem) => presets(readFft(problem)),
  estimates: (problem) => ({ workspace: workspaceOf(readFft(problem), 2) }),
  plan(problem, config) {
    checkConfig(parameters, config);
    return assemblePlan(opencl, draftTransposed(opencl, readFft(problem), config));
  },
};
