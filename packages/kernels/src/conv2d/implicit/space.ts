import { flagKnob, isModestCopy, scratch, type Tuning } from '../../tile/family.ts';
import { outerKnobs, stagingKnobs } from '../../tile/outer-knobs.ts';
import { cpuPresets, desktopTile, fitStaged, fitTile, phoneTile } from '../../tile/presets.ts';
import { borderedLength } from '../../window/copies.ts';
import { type Correlation, positionsByFilters, termsOf, unpooledScratch } from '../correlation.ts';
import { packKnob } from '../weights.ts';

export function tuneImplicit(correlation: Correlation): Tuning {
  const { window, pooling } = correlation;
  const { s, channel } = window.sizes;
  const terms = termsOf(correlation);
  const copied = borderedLength(window);
  const stepsInPlace = copied === 0 ? s * channel : channel;
  const copies = copied > 0 && isModestCopy(copied);
  const shape = {
    ...positionsByFilters(correlation, copies ? s * channel : stepsInPlace),
    stepsText: `(${terms} if STAGE else ${s * channel} if COPY else ${stepsInPlace})`,
  };
  return {
    knobs: [
      outerKnobs(shape),
      stagingKnobs(shape),
      // Images with their channels last and no padding are read as they are.
      flagKnob('COPY', copies, { class: 'problem', name: 'copy helps', text: `not COPY or ${copied} > 0` }),
      scratch('the bordered copy', window.images.buffer.type, copied, 'COPY'),
      packKnob(correlation, shape.names, 'column'),
      unpooledScratch(correlation, 'M_THR'),
    ],
    presets: {
      ...cpuPresets(shape, {}, (pooling?.size ?? 1) ** 2),
      phone: fitTile(shape, phoneTile),
      boda: { ...fitStaged({ ...shape, steps: stepsInPlace }, desktopTile), COPY: false },
      'boda-simd': fitTile(shape, { group: [8, 8], tile: [8, 8], vector: 8, pass: 1 }),
    },
  };
}
