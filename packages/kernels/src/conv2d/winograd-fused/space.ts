import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import type { Correlation } from '../../winograd/correlation.ts';
import { amplificationOf, byValue, errorEstimate } from '../../winograd/estimates.ts';
import { numbered } from '../../winograd/fit.ts';
import {
  correlationConstraints,
  correlationParameters,
  correlationSizes,
  weightsWorkspace,
} from '../../winograd/fused/correlation-knobs.ts';
import {
  type BlockCounts,
  blockConstraints,
  chainOf,
  cpuBlock,
  groupBlock,
  plainBlock,
} from '../../winograd/fused/knobs.ts';
import { squareGrid, tileCount } from '../../winograd/grid.ts';
import { fewerTiles, squareExpressions, tileSides, tilesByCost } from '../../winograd/square.ts';

export function parameters({ problem, pool }: Correlation): Parameter[] {
  return [{ name: 'TILE', values: tileSides(problem, pool) }, ...correlationParameters];
}

export function constraints(correlation: Correlation): Constraint[] {
  const { problem, size, pool, flops } = correlation;
  const { states, tiles } = squareExpressions(problem, size);
  return [
    fewerTiles(tileSides(problem, pool), size),
    ...blockConstraints(correlationSizes(correlation, states, tiles), flops, defaultConfig(correlation)),
    ...correlationConstraints(correlation, states),
  ];
}

export function estimates(correlation: Correlation) {
  const { problem, size, pool, weights } = correlation;
  const { channel, r, s } = weights.sizes;
  return {
    workspace: weightsWorkspace(correlation, squareExpressions(problem, size).states),
    error: errorEstimate(problem, {
      amplification: byValue('TILE', tileSides(problem, pool), (tile) => amplificationOf(tile, s, 2)),
      chain: chainOf(`${channel}`),
      terms: channel * r * s,
    }),
  };
}

function withBlock(
  { weights, size }: Correlation,
  TILE: number,
  SETUP: boolean,
  blockOf: (counts: BlockCounts) => Config,
): Config {
  const { filter, channel, s } = weights.sizes;
  const row = tileCount(squareGrid(size, TILE));
  const counts = { row, column: filter, depth: channel, states: (TILE + s - 1) ** 2, stagesColumns: !SETUP };
  return { TILE, ...blockOf(counts), SETUP, BANKS: 'plain' };
}

export function defaultConfig(correlation: Correlation): Config {
  return withBlock(correlation, tileSides(correlation.problem, correlation.pool)[0]!, true, plainBlock);
}

export function presets(correlation: Correlation): Record<string, Config> {
  const { problem, size, pool } = correlation;
  const smallest = tileSides(problem, pool)[0]!;
  const onCpu = tilesByCost(problem, size, pool, (states, tiles) => states * (tiles + 10))
    .slice(0, 2)
    .map((tile) =>
      withBlock(correlation, tile, true, (counts) => cpuBlock(counts, { M_DIM: 2, N_DIM: 2 }, 64)),
    );
  const desktop = (counts: BlockCounts) => {
    const side = counts.states <= 16 ? 4 : 2;
    return groupBlock(counts, { M_DIM: side, N_DIM: side, M_THR: 8, N_THR: 8, VECTOR: 4 }, 32 * 1024);
  };
  return {
    ...numbered('cpu', onCpu),
    paper: withBlock(correlation, smallest, false, desktop),
    desktop: withBlock(correlation, smallest, true, desktop),
    phone: withBlock(correlation, smallest, true, (counts) => plainBlock(counts, 16 * 1024)),
  };
}
