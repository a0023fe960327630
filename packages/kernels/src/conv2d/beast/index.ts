import { defineFamily } from '../../tile/family.ts';
import { forwardPass } from '../correlation.ts';
import { type Conv2dProblem, readConv2d } from '../problem.ts';
import { draftBeast } from './source.ts';
import { refusesSmallBatch, tuneBeast } from './space.ts';

export const beast = defineFamily<Conv2dProblem>({
  name: 'conv2d/beast',
  description: 'Implicit GEMM over batch and filters, one output position to a group',
  read: readConv2d,
  refuses: refusesSmallBatch,
  tuning: (problem) => tuneBeast(forwardPass(problem)),
  draft: (dialect, problem, config) => draftBeast(dialect, forwardPass(problem), config),
});
