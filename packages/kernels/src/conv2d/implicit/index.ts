import { defineFamily } from '../../tile/family.ts';
import { forwardPass } from '../correlation.ts';
import { readConv2d } from '../problem.ts';
import { draftImplicit } from './source.ts';
import { tuneImplicit } from './space.ts';

export const implicit = defineFamily({
  name: 'conv2d/implicit',
  description: 'Implicit GEMM over all output positions, with vectors along the filters',
  read: readConv2d,
  tuning: (problem) => tuneImplicit(forwardPass(problem)),
  draft: (dialect, problem, config) => draftImplicit(dialect, forwardPass(problem), config),
});
