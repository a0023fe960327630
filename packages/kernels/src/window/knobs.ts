import type { Config } from '@tunefarm/plan';
import { volumeOf } from '../operations/contraction.ts';
import { combine, flagKnob, isModestCopy, type Knobs, scratch, type Tuning } from '../tile/family.ts';
import { fewSpare, tileParameters, vectorTileConstraints } from '../tile/knobs.ts';
import { imageKnob, namesFor } from '../tile/outer-knobs.ts';
import { fitTile, type Wanted } from '../tile/presets.ts';
import { borderedLength, borderedSizes, texelSize } from './copies.ts';
import { type LaneAxis, slidingAxes } from './sliding.ts';
import type { Window } from './window.ts';

/** COPY: whether a window reads a bordered copy. Images with their channels last and no padding need none. */
export function copyKnob(window: Window): Required<Knobs> {
  const copied = borderedLength(window);
  return combine(
    flagKnob('COPY', copied > 0 && isModestCopy(copied), {
      class: 'problem',
      name: 'copy helps',
      text: `not COPY or ${copied} > 0`,
    }),
    scratch('the bordered copy', window.images.buffer.type, copied, 'COPY'),
  );
}

/** IMAGE_INPUT: whether the bordered copy of a window's images is an RGBA image or a buffer. */
export function imagesKnob(window: Window, flops: number): Knobs {
  const elements = `(${volumeOf(borderedSizes(window))} if IMAGE_INPUT else ${borderedLength(window)})`;
  return combine(
    imageKnob('IMAGE_INPUT', ...texelSize(window), flops),
    scratch('the bordered copy', window.images.buffer.type, elements),
  );
}

const mostUnrolled = 256;

/** The wanted tiling, shrunk until it suits the window. Taps are written out where they are few. */
export function fitSliding(window: Window, lanes: LaneAxis, wanted: Omit<Wanted, 'pass'>): Config {
  const { extents } = slidingAxes(window, lanes);
  const names = namesFor(extents.row, extents.column);
  const { K_BLK: _pass, ...tile } = fitTile({ names, extents, steps: 1 }, { ...wanted, pass: 1 });
  const taps = window.sizes.r * window.sizes.s;
  const vectors = (Number(tile.M_THR) * Number(tile.N_THR)) / Number(tile.VECTOR);
  return { ...tile, UNROLL: taps > 1 && taps * vectors <= mostUnrolled };
}

export function slidingTuning(window: Window, lanes: LaneAxis, flops: number): Tuning {
  const { extents } = slidingAxes(window, lanes);
  const names = namesFor(extents.row, extents.column);
  const taps = window.sizes.r * window.sizes.s;
  const fit = (wanted: Omit<Wanted, 'pass'>) => fitSliding(window, lanes, wanted);
  return {
    knobs: [
      {
        parameters: tileParameters(names).filter(({ name }) => name !== 'K_BLK' && name !== 'STAGE'),
        constraints: [
          ...vectorTileConstraints(names, flops),
          fewSpare('rows', 'M_DIM * M_THR', names.row.extent),
          // Little is shared between outputs, so a larger tile only lengthens the code.
          { class: 'algorithm', name: 'tile is small', text: 'M_THR * N_THR <= 8 * VECTOR' },
        ],
      },
      flagKnob('UNROLL', false, {
        class: 'problem',
        name: 'taps are few',
        text: `not UNROLL or (${taps} > 1 and ${taps} * M_THR * N_THR <= ${mostUnrolled} * VECTOR)`,
      }),
      { defaults: fit({ group: [8, 8], tile: [1, 4], vector: 4 }) },
    ],
    presets: {
      phone: fit({ group: [8, 8], tile: [4, 4], vector: 4 }),
      cpu: fit({ group: [8, 8], tile: [7, 16], vector: 16 }),
    },
  };
}
