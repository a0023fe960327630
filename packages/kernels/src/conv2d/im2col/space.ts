import type { Tuning } from '../../tile/family.ts';
import { outerKnobs, packedCopy, stagingKnobs } from '../../tile/outer-knobs.ts';
import { cpuTile, desktopTile, fitStaged, fitTile, phoneTile } from '../../tile/presets.ts';
import { type Correlation, unpooledScratch } from '../correlation.ts';
import { filtersSide, isPerImageByDefault, patchesSide, patchShape, perImageKnob } from '../patches.ts';
import { packKnob } from '../weights.ts';

export function tuneIm2col(correlation: Correlation): Tuning {
  const product = {
    correlation,
    filtersAre: filtersSide(correlation),
    perImage: isPerImageByDefault(correlation),
  };
  const shape = patchShape(product, 'PER_IMAGE');
  const { type } = correlation.weights.buffer;
  return {
    knobs: [
      outerKnobs(shape),
      stagingKnobs(shape),
      perImageKnob(correlation),
      packedCopy('the patch matrix', type, shape.names, patchesSide(product), shape.steps),
      packKnob(correlation, shape.names, product.filtersAre),
      unpooledScratch(correlation),
    ],
    presets: { cpu: cpuTile(shape), phone: fitTile(shape, phoneTile), boda: fitStaged(shape, desktopTile) },
  };
}
