import type { Config } from '@tunefarm/plan';
import { squareShape } from '../../winograd/algorithm.ts';
import type { Correlation } from '../../winograd/correlation.ts';
import { fusedCorrelation } from '../../winograd/fused/correlate.ts';
import { squareGrid } from '../../winograd/grid.ts';
import type { Dialect } from '../../writer/dialect.ts';

export function draftFused(dialect: Dialect, correlation: Correlation, config: Config) {
  const tile = Number(config.TILE);
  const shape = squareShape(tile, correlation.weights.sizes.s);
  const grid = squareGrid(correlation.size, tile);
  const { setup, kernel } = fusedCorrelation(dialect, { correlation, shape, grid }, config);
  return { buffers: correlation.buffers, setup, steps: [kernel] };
}
