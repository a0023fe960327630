import { scratch, type Tuning } from '../../tile/family.ts';
import { cpuPatch, fitPatch, innerKnobs } from '../../tile/inner-knobs.ts';
import { borderedLength } from '../../window/copies.ts';
import { type Correlation, positionsByFilters, unpooledScratch } from '../correlation.ts';
import { hasChannelsLast } from './source.ts';

export function tuneNhwcVector(correlation: Correlation): Tuning {
  const { window, weights } = correlation;
  const { type, length } = weights.buffer;
  const shape = positionsByFilters(correlation, window.sizes.s * window.sizes.channel);
  return {
    knobs: [
      innerKnobs(shape),
      scratch('the bordered copy', type, borderedLength(window)),
      scratch('the weights in NHWC', type, hasChannelsLast(correlation) ? 0 : length),
      unpooledScratch(correlation, 'M_THR'),
    ],
    presets: {
      cpu: cpuPatch(shape),
      // Rovder's: one output to an item, and groups of 4 positions by 4 filters.
      mali: fitPatch(shape, { group: [4, 4], tile: [1, 1], vector: 4, pass: 1 }, true),
    },
  };
}
