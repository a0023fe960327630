import { volumeOf } from '../../operations/contraction.ts';
import { knob, scratch, type Tuning } from '../../tile/family.ts';
import { tileExpressions } from '../../tile/knobs.ts';
import { type ProductShape, tileKnobs } from '../../tile/outer-knobs.ts';
import { cpuTile, desktopTile, fitStaged, fitTile, phoneTile } from '../../tile/presets.ts';
import type { Window } from '../../window/window.ts';
import { type Correlation, termsOf, unpooledScratch } from '../correlation.ts';
import type { ConvShape } from '../shape.ts';
import { packKnob } from '../weights.ts';

export function refusesSmallBatch({ layout, batch }: ConvShape): string | undefined {
  if (layout === 'CHWN' || batch >= 4) return undefined;
  return 'its vectors run along the batch, so it needs layout=CHWN or a batch of 4 or more.';
}

export const needsCopy = ({ images }: Window): boolean => images.sizes.image > 1 && images.strides.image > 1;

/** As in the paper, M runs over the batch and N over the filters. */
export function beastShape(correlation: Correlation): ProductShape {
  const { image, channel } = correlation.window.sizes;
  const filters = volumeOf(correlation.filters);
  return {
    names: {
      row: { items: 'N_DIM', tile: 'N_THR', extent: String(filters) },
      column: { items: 'M_DIM', tile: 'M_THR', extent: 'batch' },
    },
    extents: { row: filters, column: image },
    // A staged pass takes any terms of the sum. A direct one takes channels of one filter tap.
    steps: channel,
    stepsText: `(${termsOf(correlation)} if STAGE else ${channel})`,
    flops: correlation.flops,
    orders: { row: 'filters', column: 'filters' },
  };
}

export function tuneBeast(correlation: Correlation): Tuning {
  const { window } = correlation;
  const { type, length } = window.images.buffer;
  const shape = beastShape(correlation);
  const { rowBlocks } = tileExpressions(shape.names);
  return {
    knobs: [
      tileKnobs(shape),
      packKnob(correlation, shape.names, 'row'),
      // What consecutive groups advance through. They share the images in cache, or else the weights.
      knob('ORDER', ['filters', 'positions'], {
        class: 'problem',
        name: 'order matters',
        text: `ORDER == 'filters' or min(${rowBlocks}, ${window.sizes.p * window.sizes.q}) > 1`,
      }),
      scratch('the images in CHWN', type, needsCopy(window) ? length : 0),
      unpooledScratch(correlation),
    ],
    presets: {
      cpu: cpuTile(shape),
      'cpu-256': cpuTile(shape, 'cpu-256'),
      phone: fitTile(shape, phoneTile),
      beast: fitStaged(shape, desktopTile),
    },
  };
}
