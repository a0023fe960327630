import { volumeOf } from '../../operations/contraction.ts';
import { flagKnob, isModestCopy, type Tuning } from '../../tile/family.ts';
import { outerKnobs, packedCopy, stagingKnobs } from '../../tile/outer-knobs.ts';
import { cpuTile, desktopTile, fitStaged, fitTile, phoneTile, simdTile } from '../../tile/presets.ts';
import { type Correlation, positionsOf, termsOf, unpooledScratch } from '../correlation.ts';
import { patchesSide, patchShape } from '../patches.ts';
import { packKnob } from '../weights.ts';
import { pointwiseProduct } from './source.ts';

export function tunePointwise(correlation: Correlation): Tuning {
  const inPlace = pointwiseProduct(correlation, false);
  const shape = patchShape(inPlace, inPlace.perImage ? 'not PACK_INPUT' : undefined);
  const packs = isModestCopy(volumeOf(positionsOf(correlation)) * termsOf(correlation));
  const packedShape = patchShape(pointwiseProduct(correlation, packs));
  const { type } = correlation.weights.buffer;
  return {
    knobs: [
      outerKnobs(shape),
      stagingKnobs(shape),
      flagKnob('PACK_INPUT', false),
      packedCopy('packed images', type, shape.names, patchesSide(inPlace), shape.steps, 'PACK_INPUT'),
      packKnob(correlation, shape.names, inPlace.filtersAre),
      unpooledScratch(correlation),
    ],
    presets: {
      cpu: cpuTile(shape),
      'cpu-packed': { ...cpuTile(packedShape), PACK_INPUT: packs },
      phone: fitTile(shape, phoneTile),
      boda: { ...fitStaged(packedShape, desktopTile), PACK_INPUT: packs },
      'boda-simd': {
        ...fitTile(packedShape, simdTile),
        PACK_INPUT: packs,
      },
    },
  };
}
