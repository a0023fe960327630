import { checkConfig } from '../../tile/knobs.ts';
import type { Family } from '../../types.ts';
import { assemblePlan } from '../../writer/assemble.ts';
import { openclIn } from '../../writer/opencl.ts';
import { readConv2d } from '../problem.ts';
import { draftBeast } from './source.ts';
import { defaultConfig, parameters, space } from './space.ts';

export const beast: Family = {
  name: 'conv2d/beast',
  description: 'Implicit GEMM over batch and filters, one output position to a group',
  space: (problem) => space(readConv2d(problem)),
  defaultConfig: (problem) => defaultConfig(readConv2d(problem)),
  refuses(given) {
    const { layout, pool } = readConv2d(given);
    if (layout !== 'CHWN') return 'it needs layout=CHWN.';
    return pool > 1 ? 'it does not pool.' : undefined;
  },
  plan(given, config) {
    checkConfig(parameters, config);
    const problem = readConv2d(given);
    const dialect = openclIn(problem.arithmetic);
    return assemblePlan(dialect, draftBeast(dialect, problem, config));
  },
};
