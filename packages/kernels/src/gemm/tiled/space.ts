import type { Config, Constraint, SpaceDefinition } from '@tunefarm/plan';
import { precisionConstraints } from '../../operations/precision.ts';
import {
  packedFits,
  plainTileConfig,
  type TileNames,
  tileConstraints,
  tileExpressions,
  tileParameters,
} from '../../tile/knobs.ts';
import { type GemmProblem, gemmFlops } from '../problem.ts';

export const names: TileNames = {
  row: { items: 'M_DIM', tile: 'M_THR', extent: 'm' },
  column: { items: 'N_DIM', tile: 'N_THR', extent: 'n' },
};

const { rowBlocks, columnBlocks, coveredRows, coveredColumns } = tileExpressions(names);

export const parameters = [
  ...tileParameters(names),
  { name: 'PACK_A', values: [false, true] },
  { name: 'PACK_B', values: [false, true] },
  // The side along which consecutive groups advance. They share the other side's operand in cache.
  { name: 'ORDER', values: ['n', 'm'] },
];

export function space(problem: GemmProblem): SpaceDefinition {
  const constraints: Constraint[] = [
    ...precisionConstraints(problem),
    ...tileConstraints(names, gemmFlops(problem)),
    // A longer pass would never run, or would multiply zeros.
    { class: 'problem', name: 'pass fits', text: 'K_BLK <= k' },
    // A single row or column of blocks has only one order.
    {
      class: 'problem',
      name: 'order matters',
      text: `ORDER == 'n' or (${rowBlocks} > 1 and ${columnBlocks} > 1)`,
    },
    packedFits('PACK_A', 'packed a fits', `batch * k * ${coveredRows}`),
    packedFits('PACK_B', 'packed b fits', `batch * k * ${coveredColumns}`),
  ];
  return { parameters, constraints };
}

export function defaultConfig({ m, n }: GemmProblem): Config {
  return { ...plainTileConfig(names, { row: m, column: n }), PACK_A: false, PACK_B: false, ORDER: 'n' };
}
