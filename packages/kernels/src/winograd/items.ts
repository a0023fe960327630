import { volumeOf } from '../operations/contraction.ts';
import { declareCoordinates } from '../operations/naive-kernel.ts';
import { type Code, constant } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { plus, times } from '../writer/indices.ts';
import { roundUp } from '../writer/sizes.ts';
import { stateCount } from './algorithm.ts';
import { type Lanes, widestVector } from './lanes.ts';
import type { Panels } from './panels.ts';
import { filterParts, type Tiled, transformFilter } from './tiles.ts';

/** Small enough for any device to run, however many registers a transform takes. */
export const itemsPerGroup = 64;

/**
 * The launch and body of a kernel with an item for each point of `sizes`, whose coordinates it names. An item
 * takes several lanes of the axis that `lanes` names, and neighbouring items run along that axis.
 */
export function overItems(
  dialect: Dialect,
  sizes: Record<string, number>,
  { axis, width }: Lanes,
  group: number,
  ...body: Code[]
): Pick<Kernel, 'global' | 'local' | 'body'> {
  const { [axis]: extent, ...others } = sizes;
  const items = { ...others, vector: extent! / width };
  const count = volumeOf(items);
  return {
    global: [roundUp(count, group)],
    local: [group],
    body: [
      constant('item', dialect.globalId(0)),
      count % group !== 0 && `if (item >= ${count}) return;`,
      declareCoordinates('item', items),
      constant(axis, times('vector', width)),
      body,
    ],
  };
}

/** Transforms all filters into panels, which have a matrix for each state of each part of the filter. */
export function filterKernel(dialect: Dialect, tiled: Tiled, target: Panels): Kernel {
  const { weights } = tiled.correlation;
  const { filter, channel } = weights.sizes;
  const width = widestVector(4, filter, target.panelWidth);
  const first = times('part', stateCount(tiled.shape));
  return {
    name: `make_${target.buffer.name}`,
    reads: [weights.buffer],
    writes: [target.buffer],
    ...overItems(
      dialect,
      { part: filterParts(tiled).count, channel, filter },
      { axis: 'filter', width },
      itemsPerGroup,
      transformFilter({ dialect, width, unrolled: false }, tiled, 'filter', (state, value) =>
        target.store(target.index(plus(first, state), 'filter', 'channel'), width, value),
      ),
    ),
  };
}
