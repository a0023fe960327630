import type { Config } from '@tunefarm/plan';
import { volumeOf } from '../../operations/contraction.ts';
import type { Sketch } from '../../tile/family.ts';
import { advanceOf, outerTiling } from '../../tile/outer-knobs.ts';
import { loopsOver, productKernel } from '../../tile/product.ts';
import { viewOperand } from '../../tile/views.ts';
import { bordered } from '../../window/copies.ts';
import { isBordered, pixelAccess, type Window } from '../../window/window.ts';
import type { Dialect } from '../../writer/dialect.ts';
import {
  type Correlation,
  finishing,
  fusedPool,
  positionsByFilters,
  positionsOf,
  termsOf,
} from '../correlation.ts';
import { prepareWeights, type Reduction } from '../weights.ts';

/** Staging loads find their own addresses. Otherwise the innermost loop is as much as lies evenly in memory. */
function reductionOf(window: Window, staged: boolean): Reduction {
  const { r, s, channel } = window.sizes;
  if (staged) return { steps: { r, s, channel } };
  return isBordered(window)
    ? { loops: { r }, steps: { s, channel } }
    : { loops: { r, s }, steps: { channel } };
}

/** A product of positions and filters, whose patch matrix is only a way to read the images. */
export function draftImplicit(dialect: Dialect, correlation: Correlation, config: Config): Sketch {
  const shape = positionsByFilters(correlation, termsOf(correlation));
  const tiling = outerTiling(shape.names, config, shape.extents);
  const { window, kernels: copies } = config.COPY
    ? bordered(dialect, correlation.window, tiling.columns.width)
    : { window: correlation.window, kernels: [] };
  const reduction = reductionOf(window, tiling.staged);
  const pool = fusedPool(correlation, tiling.rows.values);
  const positions = positionsOf(correlation, pool);

  const patches = viewOperand(dialect, tiling.rows, {
    access: pixelAccess(window, pool),
    positions,
    ...reduction,
  });
  const weights = prepareWeights(dialect, tiling.columns, correlation, reduction, config.PACK === true);
  const finish = finishing(dialect, correlation, { positions, filtersAre: 'column', fusesPooling: pool > 1 });
  const multiply = productKernel(dialect, {
    name: correlation.name,
    tiling,
    operands: { row: patches, column: weights.operand },
    result: finish.result,
    steps: volumeOf(reduction.steps),
    batches: 1,
    advance: advanceOf(shape, config),
    around: (sum) => loopsOver(reduction.loops ?? {}, sum),
  });
  return {
    buffers: correlation.buffers,
    setup: weights.kernels,
    steps: [...copies, multiply, ...finish.kernels],
  };
}
