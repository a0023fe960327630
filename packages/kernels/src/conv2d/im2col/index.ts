import { defineFamily } from '../../tile/family.ts';
import { outerTiling } from '../../tile/outer-knobs.ts';
import { forwardPass } from '../correlation.ts';
import { filtersSide, patchShape, patchSteps, sideOf } from '../patches.ts';
import { readConv2d } from '../problem.ts';
import { prepareWeights } from '../weights.ts';
import { draftIm2col } from './source.ts';
import { tuneIm2col } from './space.ts';

export const im2col = defineFamily({
  name: 'conv2d/im2col',
  description: 'Writes the patch matrix, of all images or of one at a time, and multiplies it',
  read: readConv2d,
  tuning: (problem) => tuneIm2col(forwardPass(problem)),
  draft(dialect, problem, config) {
    const correlation = forwardPass(problem);
    const product = {
      correlation,
      filtersAre: filtersSide(correlation),
      perImage: config.PER_IMAGE === true,
    };
    const { names, extents } = patchShape(product);
    const tiling = outerTiling(names, config, extents);
    const [side, steps] = [sideOf(tiling, product.filtersAre), patchSteps(correlation)];
    const weights = prepareWeights(dialect, side, correlation, { steps }, config.PACK === true);
    return draftIm2col(dialect, product, tiling, weights, config);
  },
});
