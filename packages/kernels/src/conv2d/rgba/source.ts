import type { Config } from '@tunefarm/plan';
import { accessOf } from '../../tile/access.ts';
import type { Sizes } from '../../tile/affine.ts';
import type { Sketch } from '../../tile/family.ts';
import type { Operand, PreparedOperand } from '../../tile/operand.ts';
import { advanceOf, outerTiling } from '../../tile/outer-knobs.ts';
import { loopsOver, productKernel } from '../../tile/product.ts';
import type { Side } from '../../tile/tiling.ts';
import { packView, placeFinder, viewOperand } from '../../tile/views.ts';
import { bordered, texelCopy } from '../../window/copies.ts';
import { inFours, pixelAccess, type Window } from '../../window/window.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { type Correlation, finishing, forwardPass, positionsByFilters, positionsOf } from '../correlation.ts';
import { type Conv2dProblem, conv2dTensors } from '../problem.ts';

/** With channels of zeros up to a multiple of 4. */
export function forwardPassInFours(problem: Conv2dProblem): Correlation {
  const correlation = forwardPass(problem);
  const window = inFours(correlation.window);
  return { ...correlation, window, weights: accessOf(conv2dTensors(problem).weights, window.sizes) };
}

/** For each four channels of a tap, an item loads a vector for each of its positions, and four of weights. */
export function draftRgba(dialect: Dialect, correlation: Correlation, config: Config): Sketch {
  const { window, filters } = correlation;
  const { r, s, channel } = window.sizes;
  const shape = positionsByFilters(correlation, channel);
  const tiling = {
    ...outerTiling(shape.names, config, shape.extents),
    rowSteps: 4,
    splats: !config.BROADCAST,
  };
  const positions = positionsOf(correlation);
  const readPixels = config.IMAGE_INPUT ? fromImage : fromBuffer;
  const pixels = readPixels(dialect, tiling.rows, window, positions, config.HOIST === true);
  const view = { access: correlation.weights, positions: filters, loops: { r, s }, steps: { channel } };
  const weights = packView(dialect, tiling.columns, 'weights', view, {
    image: config.IMAGE_WEIGHTS === true,
  });
  const finish = finishing(dialect, correlation, {
    positions,
    filtersAre: 'column',
    throughImage: config.IMAGE_OUTPUT === true,
  });
  const multiply = productKernel(dialect, {
    name: correlation.name,
    tiling,
    operands: { row: pixels.operand, column: weights.operand },
    result: finish.result,
    steps: channel,
    batches: 1,
    advance: advanceOf(shape, config),
    around: (sum) => loopsOver({ r, s }, sum),
  });
  return {
    buffers: correlation.buffers,
    setup: weights.kernels,
    steps: [...pixels.kernels, multiply, ...finish.kernels],
  };
}

function fromBuffer(
  dialect: Dialect,
  side: Side,
  window: Window,
  positions: Sizes,
  hoisted: boolean,
): PreparedOperand {
  const copy = bordered(dialect, window, 4);
  const view = { access: pixelAccess(copy.window), positions, steps: { channel: window.sizes.channel } };
  return { operand: viewOperand(dialect, side, view, hoisted), kernels: copy.kernels };
}

function fromImage(
  dialect: Dialect,
  side: Side,
  window: Window,
  positions: Sizes,
  hoisted: boolean,
): PreparedOperand {
  const { image, read, kernel } = texelCopy(dialect, window);
  const { at, declare } = placeFinder(side, positions, hoisted);
  const operand: Operand = {
    memory: image,
    stepsAreContiguous: true,
    declare,
    readSteps: (place, channel) => read(channel, [at(place)]),
    read() {
      throw new Error('Channels in an image are read in fours.');
    },
  };
  return { operand, kernels: [kernel] };
}
