import type { Config } from '@tunefarm/plan';
import { accessOf } from '../../tile/access.ts';
import { linesAlong } from '../../tile/affine.ts';
import type { Sketch } from '../../tile/family.ts';
import { innerTiling } from '../../tile/inner-knobs.ts';
import { advanceOf } from '../../tile/outer-knobs.ts';
import { loopsOver, productKernel } from '../../tile/product.ts';
import { viewOperand } from '../../tile/views.ts';
import { bordered, copyOf } from '../../window/copies.ts';
import { pixelAccess } from '../../window/window.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { type Correlation, finishing, fusedPool, positionsByFilters, positionsOf } from '../correlation.ts';

/** Whether each row of a filter's taps is one stretch of memory. */
export function hasChannelsLast({ weights, window }: Correlation): boolean {
  const { s, channel } = window.sizes;
  const [line, ...others] = linesAlong(weights.address, { s, channel });
  return others.length === 0 && line!.factor <= 1;
}

/** Vectors run along a whole row of taps, so three channels need no fourth. */
export function draftNhwcVector(dialect: Dialect, correlation: Correlation, config: Config): Sketch {
  const { filters } = correlation;
  const { r, s, channel } = correlation.window.sizes;
  const shape = positionsByFilters(correlation, s * channel);
  const tiling = innerTiling(config, shape.extents);
  const width = Number(config.VECTOR);
  const images = bordered(dialect, correlation.window, width);
  const copied = hasChannelsLast(correlation)
    ? undefined
    : copyOf(dialect, correlation.weights, { ...filters, r, s, channel }, width);
  const weights = copied ? accessOf(copied.copy) : correlation.weights;

  const pool = fusedPool(correlation, tiling.rows.values);
  const positions = positionsOf(correlation, pool);
  const steps = { s, channel };
  const finish = finishing(dialect, correlation, { positions, filtersAre: 'column', fusesPooling: pool > 1 });
  const multiply = productKernel(dialect, {
    name: correlation.name,
    tiling,
    operands: {
      row: viewOperand(dialect, tiling.rows, { access: pixelAccess(images.window, pool), positions, steps }),
      column: viewOperand(dialect, tiling.columns, { access: weights, positions: filters, steps }),
    },
    result: finish.result,
    steps: shape.steps,
    batches: 1,
    advance: advanceOf(shape, config),
    around: (sum) => loopsOver({ r }, sum),
  });
  return {
    buffers: correlation.buffers,
    setup: copied ? [copied.kernel] : [],
    steps: [...images.kernels, multiply, ...finish.kernels],
  };
}
