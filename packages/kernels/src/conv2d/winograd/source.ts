import type { Config } from '@tunefarm/plan';
import { type Form, squareShape, stateCount } from '../../winograd/algorithm.ts';
import type { Correlation } from '../../winograd/correlation.ts';
import { declareTile, squareGrid, tileCount } from '../../winograd/grid.ts';
import { filterKernel, overItems } from '../../winograd/items.ts';
import { stagesOf } from '../../winograd/staged/stages.ts';
import { finishTile, inputReader, type Tiled } from '../../winograd/tiles.ts';
import { type Style, transformToStates } from '../../winograd/transform.ts';
import { type Code, constant, repeat } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import type { Index } from '../../writer/indices.ts';
import { imagesPerVector, productCounts } from './space.ts';

/** Transforms the weights once. Then, chunk by chunk: transforms the inputs, multiplies, and transforms back. */
export function draftWinograd(dialect: Dialect, correlation: Correlation, config: Config, form: Form) {
  const { images, weights, outputs, biases, size } = correlation;
  const imagesFastest = imagesPerVector(correlation) > 1;
  const counts = productCounts(correlation, Number(config.TILE), Number(config.CHUNKS));
  const shape = squareShape(counts.tile, weights.sizes.s, form);
  const grid = { ...squareGrid(size, counts.tile), imagesFastest };
  const tiled: Tiled = { correlation, shape, grid };
  const chunks = Math.ceil(tileCount(grid) / counts.tiles);

  const [tileSide, filterSide] = imagesFastest ? (['column', 'row'] as const) : (['row', 'column'] as const);
  const names = { row: 'transformedImages', column: 'transformedWeights' };
  const stages = stagesOf(dialect, config, {
    ...counts,
    states: stateCount(shape),
    names: imagesFastest ? { row: names.column, column: names.row } : names,
    rowLayout: imagesFastest ? 'panels' : 'steps',
  });
  const { sums, [tileSide]: transformed } = stages;

  /** An item for each `slot` of the chunk and each channel or filter. */
  function overTiles(axis: 'channel' | 'filter', body: (style: Style) => Code) {
    const extent = weights.sizes[axis];
    const style = stages.styleAlong(imagesFastest ? size.batch : extent);
    return overItems(
      dialect,
      { slot: counts.tiles, [axis]: extent },
      { axis: imagesFastest ? 'slot' : axis, width: style.width },
      stages.group,
      constant('tile', chunks > 1 ? 'firstTile + slot' : 'slot'),
      chunks * counts.tiles > tileCount(grid) && `if (tile >= ${tileCount(grid)}) return;`,
      declareTile(grid, 'tile'),
      body(style),
    );
  }

  const transformInputs: Kernel = {
    name: 'transform_inputs',
    reads: [images.buffer],
    writes: [transformed.buffer],
    ...overTiles('channel', (style) =>
      transformToStates(
        style,
        shape,
        'input',
        inputReader(style, tiled, imagesFastest ? 'image' : 'channel'),
        (state, value) => transformed.store(transformed.index(state, 'slot', 'channel'), style.width, value),
      ),
    ),
  };
  const sumIndex = (state: Index) =>
    imagesFastest ? sums.index(state, 'filter', 'slot') : sums.index(state, 'slot', 'filter');
  const transformOutputs: Kernel = {
    name: 'transform_outputs',
    reads: [sums.buffer, ...(biases ? [biases] : [])],
    writes: [outputs.buffer],
    ...overTiles('filter', (style) =>
      finishTile(style, tiled, imagesFastest ? 'image' : 'filter', (state) =>
        sums.load(sumIndex(state), style.width),
      ),
    ),
  };

  const steps = repeat(chunks, (chunk) => {
    const scalars: Kernel['scalars'] = chunks > 1 ? { firstTile: chunk * counts.tiles } : {};
    return [{ ...transformInputs, scalars }, stages.product, { ...transformOutputs, scalars }];
  });
  return {
    buffers: correlation.buffers,
    setup: [filterKernel(dialect, tiled, stages[filterSide])],
    steps: steps.flat(),
  };
}
