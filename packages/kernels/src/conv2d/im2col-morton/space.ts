import type { Tuning } from '../../tile/family.ts';
import { cpuPatch, fitPatch, innerKnobs, maliPatch, paddedSteps } from '../../tile/inner-knobs.ts';
import { packedCopy } from '../../tile/outer-knobs.ts';
import { type Correlation, unpooledScratch } from '../correlation.ts';
import { isPerImageByDefault, patchShape, perImageKnob } from '../patches.ts';

export function tuneIm2colMorton(correlation: Correlation): Tuning {
  const perImage = isPerImageByDefault(correlation);
  const shape = patchShape({ correlation, filtersAre: 'row', perImage }, 'PER_IMAGE');
  const { type } = correlation.weights.buffer;
  return {
    knobs: [
      innerKnobs(shape),
      perImageKnob(correlation),
      packedCopy('packed weights', type, shape.names, 'row', paddedSteps(shape.steps)),
      packedCopy('the patch matrix', type, shape.names, 'column', paddedSteps(shape.steps)),
      unpooledScratch(correlation),
    ],
    presets: { cpu: cpuPatch(shape), mali: fitPatch(shape, maliPatch, true) },
  };
}
