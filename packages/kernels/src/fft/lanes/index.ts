import { checkConfig } from '../../tile/knobs.ts';
import type { Family } from '../../types.ts';
import { assemblePlan } from '../../writer/assemble.ts';
import { opencl } from '../../writer/opencl.ts';
import { workspaceOf } from '../line/space.ts';
import { readFft } from '../problem.ts';
import { draftLanes } from './source.ts';
import { defaultConfig, parameters, presets, refuses, space } from './space.ts';

export const lanes: Family = {
  name: 'fft/lanes',
  description: 'Neighbouring rows or columns in the lanes of a vector, with no transposition in memory',
  refuses: (problem) => refuses(readFft(problem)),
  space: (problem) => space(readFft(problem)),
  defaultConfig: (problem) => defaultConfig(readFft(problem)),
  presets: (problem) => presets(readFft(problem)),
  estimates: (problem) => ({ workspace: workspaceOf(readFft(problem), 1) }),
  plan(problem, config) {
    checkConfig(parameters, config);
    return assemblePlan(opencl, draftLanes(opencl, readFft(problem), config));
  },
};
