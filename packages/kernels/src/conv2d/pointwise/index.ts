import { defineFamily } from '../../tile/family.ts';
import { forwardPass } from '../correlation.ts';
import { readConv2d } from '../problem.ts';
import { draftPointwise } from './source.ts';
import { tunePointwise } from './space.ts';

export const pointwise = defineFamily({
  name: 'conv2d/pointwise',
  description: '1×1 filters as a plain GEMM, on the images as they are or laid out in panels',
  read: readConv2d,
  refuses: ({ filterHeight, filterWidth }) =>
    filterHeight * filterWidth > 1 ? 'it needs 1×1 filters.' : undefined,
  tuning: (problem) => tunePointwise(forwardPass(problem)),
  draft: (dialect, problem, config) => draftPointwise(dialect, forwardPass(problem), config),
});
