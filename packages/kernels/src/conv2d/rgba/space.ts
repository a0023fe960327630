import { volumeOf } from '../../operations/contraction.ts';
import { type Affine, linesAlong } from '../../tile/affine.ts';
import { flagKnob, type Knobs, type Tuning } from '../../tile/family.ts';
import { columnImageKnob, outerKnobs, packedCopy, splitItems, splitKnob } from '../../tile/outer-knobs.ts';
import { outputImageKnob } from '../../tile/outlet.ts';
import { fitsAnyImage, fitTile } from '../../tile/presets.ts';
import { borderedWindow, texelCoordinates, texelSize } from '../../window/copies.ts';
import { imagesKnob } from '../../window/knobs.ts';
import { pixelAccess } from '../../window/window.ts';
import {
  type Correlation,
  outputShapeOf,
  positionsByFilters,
  positionsOf,
  termsOf,
  unpooledScratch,
} from '../correlation.ts';

export function tuneRgba(correlation: Correlation): Tuning {
  const { window, flops, filters } = correlation;
  const shape = positionsByFilters(correlation, window.sizes.channel);
  const terms = termsOf(correlation);
  const tile = fitTile(shape, { group: [8, 8], tile: [4, 4], vector: 4, pass: 4 });
  const hoisting = hoistKnob(correlation);
  const IMAGE_INPUT = fitsAnyImage(...texelSize(window));
  return {
    knobs: [
      outerKnobs(shape, splitItems),
      {
        parameters: [
          { name: 'VECTOR', values: [1, 2, 4, 8] },
          { name: 'K_BLK', values: [4, 8, 16] },
          { name: 'STAGE', values: [false] },
        ],
        defaults: { K_BLK: 4 },
      },
      imagesKnob(window, flops),
      columnImageKnob('IMAGE_WEIGHTS', shape, terms),
      outputImageKnob(correlation.outputs, outputShapeOf(correlation), flops),
      packedCopy('packed weights', correlation.weights.buffer.type, shape.names, 'column', terms),
      // Without it, a scalar is copied into a vector before it is multiplied.
      flagKnob('BROADCAST', true, {
        class: 'algorithm',
        name: 'splats are vectors',
        text: 'BROADCAST or VECTOR > 1',
      }),
      hoisting,
      splitKnob(shape, 'K_BLK'),
      unpooledScratch(correlation),
    ],
    presets: {
      romou: {
        ...tile,
        IMAGE_INPUT,
        IMAGE_WEIGHTS: tile.VECTOR === 4 && fitsAnyImage(volumeOf(filters) / 3, terms),
      },
    },
  };
}

/** HOIST: whether an item's addresses are found once, ahead of the loop. Some need no division anyway. */
function hoistKnob(correlation: Correlation): Knobs {
  const { window } = correlation;
  const divide = (values: Affine[]) =>
    values.some((value) => linesAlong(value, positionsOf(correlation)).length > 1) ? 'True' : 'False';
  const inImage = divide(Object.values(texelCoordinates(window)));
  const inBuffer = divide([pixelAccess(borderedWindow(window)).address]);
  return flagKnob('HOIST', true, {
    class: 'problem',
    name: 'addresses need division',
    text: `HOIST or (${inImage} if IMAGE_INPUT else ${inBuffer})`,
  });
}
