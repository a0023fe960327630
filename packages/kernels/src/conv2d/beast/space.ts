import type { Config, SpaceDefinition } from '@tunefarm/plan';
import { precisionConstraints } from '../../operations/precision.ts';
import {
  packedFits,
  plainTileConfig,
  type TileNames,
  tileConstraints,
  tileExpressions,
  tileParameters,
} from '../../tile/knobs.ts';
import type { Conv2dProblem } from '../problem.ts';
import { convFlops, outputSize } from '../shape.ts';

/** As in the paper, M runs over the batch and N over the filters. */
export const names: TileNames = {
  row: { items: 'N_DIM', tile: 'N_THR', extent: 'filters' },
  column: { items: 'M_DIM', tile: 'M_THR', extent: 'batch' },
};

export const parameters = [
  ...tileParameters(names),
  { name: 'PACK', values: [false, true] },
  // What consecutive groups advance through. They share the weights in cache, or else the images.
  { name: 'ORDER', values: ['filters', 'positions'] },
];

export function space(problem: Conv2dProblem): SpaceDefinition {
  const { rowBlocks, coveredRows } = tileExpressions(names);
  const { outputHeight, outputWidth } = outputSize(problem);
  const terms = 'channels * filterHeight * filterWidth';
  return {
    parameters,
    constraints: [
      ...precisionConstraints(problem),
      ...tileConstraints(names, convFlops(problem)),
      // A staged pass takes any terms of the sum. A direct one takes channels of one filter tap.
      { class: 'problem', name: 'pass fits', text: `K_BLK <= (${terms} if STAGE else channels)` },
      // With one block of filters, or one output position, there is only one order.
      {
        class: 'problem',
        name: 'order matters',
        text:
          outputHeight * outputWidth > 1 ? `ORDER == 'filters' or ${rowBlocks} > 1` : `ORDER == 'filters'`,
      },
      packedFits('PACK', 'packed weights fit', `${terms} * ${coveredRows}`),
    ],
  };
}

export function defaultConfig({ filters, batch }: Conv2dProblem): Config {
  return { ...plainTileConfig(names, { row: filters, column: batch }), PACK: false, ORDER: 'filters' };
}
