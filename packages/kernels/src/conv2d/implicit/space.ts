import type { Tuning } from '../../tile/family.ts';
import { outerKnobs, stagingKnobs } from '../../tile/outer-knobs.ts';
import { cpuPresets, desktopTile, fitStaged, fitTile, phoneTile, simdTile } from '../../tile/presets.ts';
import { copyKnob } from '../../window/knobs.ts';
import { isBordered } from '../../window/window.ts';
import { type Correlation, positionsByFilters, termsOf, unpooledScratch } from '../correlation.ts';
import { packKnob } from '../weights.ts';

export function tuneImplicit(correlation: Correlation): Tuning {
  const { window, pooling } = correlation;
  const { s, channel } = window.sizes;
  const terms = termsOf(correlation);
  const copy = copyKnob(window);
  const stepsInPlace = isBordered(window) ? s * channel : channel;
  const shape = {
    ...positionsByFilters(correlation, copy.defaults.COPY ? s * channel : stepsInPlace),
    stepsText: `(${terms} if STAGE else ${s * channel} if COPY else ${stepsInPlace})`,
  };
  return {
    knobs: [
      outerKnobs(shape),
      stagingKnobs(shape),
      copy,
      packKnob(correlation, shape.names, 'column'),
      unpooledScratch(correlation, 'M_THR'),
    ],
    presets: {
      ...cpuPresets(shape, {}, (pooling?.size ?? 1) ** 2),
      phone: fitTile(shape, phoneTile),
      boda: { ...fitStaged({ ...shape, steps: stepsInPlace }, desktopTile), COPY: false },
      'boda-simd': fitTile(shape, simdTile),
    },
  };
}
