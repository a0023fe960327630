import type { Config } from '@tunefarm/plan';
import { declareCoordinates } from '../../operations/naive-kernel.ts';
import { accessOf } from '../../tile/access.ts';
import type { Sketch } from '../../tile/family.ts';
import { declareSums, multiplyDirect, storeSums } from '../../tile/multiply.ts';
import { outerTiling } from '../../tile/outer-knobs.ts';
import { multiplyStaged, stagingArrays } from '../../tile/staging.ts';
import { blockCount, declarePlaces, launchGroups } from '../../tile/tiling.ts';
import { viewOperand } from '../../tile/views.ts';
import { copyOf } from '../../window/copies.ts';
import { pixelAccess, type Window } from '../../window/window.ts';
import { type Code, loop } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { plus, times } from '../../writer/indices.ts';
import { type Correlation, finishing, termsOf } from '../correlation.ts';
import { prepareWeights, type Reduction } from '../weights.ts';
import { beastShape, needsCopy } from './space.ts';

/** A product of filters (rows) and images (columns) for each output position, with no patch matrix. */
export function draftBeast(dialect: Dialect, correlation: Correlation, config: Config): Sketch {
  const { image, p, q, r, s, channel } = correlation.window.sizes;
  const shape = beastShape(correlation);
  const tiling = outerTiling(shape.names, config, shape.extents);
  const { window, copies } = withImagesLast(dialect, correlation.window, tiling.columns.width);

  // Staged, this is the paper's loop: K_BLK terms to a pass, with zeros for the padding. Otherwise the loops
  // take only those taps that fall inside the image, so that padding costs nothing.
  const reduction: Reduction = tiling.staged
    ? { steps: { channel, r, s } }
    : { loops: { r, s }, steps: { channel } };
  const access = { ...pixelAccess(window), ...(!tiling.staged && { bounds: [] }) };
  const weights = prepareWeights(dialect, tiling.rows, correlation, reduction, config.PACK === true);
  const operands = {
    row: weights.operand,
    column: viewOperand(dialect, tiling.columns, { access, positions: { image }, ...reduction }),
  };
  const sum = tiling.staged
    ? multiplyStaged(dialect, tiling, operands, termsOf(correlation))
    : overTapsInside(window, multiplyDirect(dialect, tiling, operands, channel));

  const filtersFirst = config.ORDER === 'filters';
  const filterBlocks = blockCount(tiling.rows);
  const [first, second] = filtersFirst ? [filterBlocks, p * q] : [p * q, filterBlocks];
  const { result, kernels: after } = finishing(dialect, correlation, {
    positions: { image },
    filtersAre: 'row',
  });
  const convolve: Kernel = {
    name: correlation.name,
    reads: [access.buffer, weights.operand.memory, ...result.reads],
    writes: result.writes,
    localArrays: stagingArrays(tiling),
    ...launchGroups(tiling, [first, second, blockCount(tiling.columns)]),
    body: [
      '// The whole group works on one output position, so it meets the padding together.',
      declareCoordinates(dialect.groupId(filtersFirst ? 1 : 0), { p, q }),
      declarePlaces(dialect, tiling, {
        row: dialect.groupId(filtersFirst ? 0 : 1),
        column: dialect.groupId(2),
      }),
      weights.operand.declare?.() ?? false,
      declareSums(dialect, tiling),
      '',
      sum,
      '',
      storeSums(dialect, tiling, result),
    ],
  };
  return { buffers: correlation.buffers, setup: weights.kernels, steps: [...copies, convolve, ...after] };
}

function withImagesLast(
  dialect: Dialect,
  window: Window,
  width: number,
): { window: Window; copies: Kernel[] } {
  if (!needsCopy(window)) return { window, copies: [] };
  const { channel, y, x, image } = window.images.sizes;
  const { copy, kernel } = copyOf(dialect, accessOf(window.images), { channel, y, x, image }, width);
  return { window: { ...window, images: copy }, copies: [kernel] };
}

function overTapsInside(window: Window, body: Code): Code {
  const { images, sizes, stride, top, left } = window;
  const isPadded = pixelAccess(window).bounds.length > 0;
  const inside = (place: string, origin: number, taps: number, size: number) => {
    const first = plus(times(place, stride), origin);
    return isPadded
      ? { from: `max(0, -(${first}))`, to: `min(${taps}, ${size} - (${first}))` }
      : { to: taps };
  };
  return loop(
    'r',
    inside('p', top, sizes.r, images.sizes.y),
    loop('s', inside('q', left, sizes.s, images.sizes.x), body),
  );
}
