import type { Config } from '@tunefarm/plan';
import type { Sketch } from '../../tile/family.ts';
import { advanceOf, outerTiling } from '../../tile/outer-knobs.ts';
import { productKernel } from '../../tile/product.ts';
import { prepareView } from '../../tile/views.ts';
import { constant } from '../../writer/code.ts';
import type { Dialect } from '../../writer/dialect.ts';
import type { Correlation } from '../correlation.ts';
import {
  filtersSide,
  multiplyPatches,
  type PatchProduct,
  patchesSide,
  patchShape,
  patchSteps,
  patchView,
  sideOf,
} from '../patches.ts';
import { prepareWeights } from '../weights.ts';

/** In NCHW each image is a matrix of its own. Panels join them all, so that small images waste no lanes. */
export function pointwiseProduct(correlation: Correlation, isPacked: boolean): PatchProduct {
  const { p, q } = correlation.window.sizes;
  const perImage = !isPacked && correlation.layout === 'NCHW' && p * q > 1;
  return { correlation, filtersAre: filtersSide(correlation), perImage };
}

export function draftPointwise(dialect: Dialect, correlation: Correlation, config: Config): Sketch {
  const product = pointwiseProduct(correlation, config.PACK_INPUT === true);
  const shape = patchShape(product);
  const tiling = outerTiling(shape.names, config, shape.extents);
  const [side, view] = [sideOf(tiling, patchesSide(product)), patchView(product)];
  const pixels = prepareView(dialect, side, view, config.PACK_INPUT === true);
  const reduction = { steps: patchSteps(correlation) };
  const weights = prepareWeights(
    dialect,
    sideOf(tiling, product.filtersAre),
    correlation,
    reduction,
    config.PACK === true,
  );
  const { parts, after } = multiplyPatches(dialect, product, pixels, weights);
  const batches = product.perImage ? correlation.window.sizes.image : 1;
  const multiply = productKernel(dialect, {
    ...parts,
    tiling,
    batches,
    advance: advanceOf(shape, config),
    declare: batches > 1 && constant('image', 'batch'),
  });
  return {
    buffers: correlation.buffers,
    setup: weights.kernels,
    steps: [...pixels.kernels, multiply, ...after],
  };
}
