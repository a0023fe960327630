import { defineFamily } from '../../tile/family.ts';
import { innerTiling } from '../../tile/inner-knobs.ts';
import { packView } from '../../tile/views.ts';
import { forwardPass } from '../correlation.ts';
import { draftIm2col } from '../im2col/source.ts';
import { type PatchProduct, patchShape, patchSteps } from '../patches.ts';
import { readConv2d } from '../problem.ts';
import { tuneIm2colMorton } from './space.ts';

export const im2colMorton = defineFamily({
  name: 'conv2d/im2col-morton',
  description: 'Writes the patch matrix in Morton order, and takes dot products along its terms',
  read: readConv2d,
  tuning: (problem) => tuneIm2colMorton(forwardPass(problem)),
  draft(dialect, problem, config) {
    const correlation = forwardPass(problem);
    const product: PatchProduct = { correlation, filtersAre: 'row', perImage: config.PER_IMAGE === true };
    const tiling = innerTiling(config, patchShape(product).extents);
    const view = {
      access: correlation.weights,
      positions: correlation.filters,
      steps: patchSteps(correlation),
    };
    const weights = packView(dialect, tiling.rows, 'weights', view, { depth: Number(config.VECTOR) });
    return draftIm2col(dialect, product, tiling, weights, config);
  },
});
