import type { Config } from '@tunefarm/plan';
import type { ConvShape, ImageTensor } from '../../conv2d/shape.ts';
import { squareShape, stateCount } from '../../winograd/algorithm.ts';
import { asImages } from '../../winograd/correlation.ts';
import { cornerOf, declareTile, moved, pixelReader, squareGrid } from '../../winograd/grid.ts';
import { overItems } from '../../winograd/items.ts';
import { storeLanes } from '../../winograd/lanes.ts';
import type { Panels } from '../../winograd/panels.ts';
import { stagesOf } from '../../winograd/staged/stages.ts';
import { transformFromStates, transformToStates } from '../../winograd/transform.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { backwardFilterTensors } from '../problem.ts';
import { gradientSize, productCounts } from './space.ts';

/** Each tile of the output's gradient is a filter here, and the weights' gradient is the one output tile. */
export function draftWinograd(dialect: Dialect, problem: ConvShape, config: Config) {
  const tensors = backwardFilterTensors(problem);
  const { filters, channels } = problem;
  const counts = productCounts(problem, Number(config.TILE));
  const shape = squareShape(problem.filterWidth, counts.tile);
  const grid = squareGrid(gradientSize(problem), counts.tile);
  const stages = stagesOf(dialect, config, {
    ...counts,
    states: stateCount(shape),
    names: { row: 'transformedGradients', column: 'transformedImages' },
    rowLayout: 'rows',
  });

  function transformKernel(
    which: 'input' | 'filter',
    source: ImageTensor,
    pad: number,
    target: Panels,
  ): Kernel {
    const style = stages.styleAlong(source.sizes.channel);
    const lanes = { axis: 'channel', width: style.width } as const;
    const { y, x } = cornerOf(grid);
    const load = pixelReader(
      dialect,
      source,
      lanes,
      { y: moved(y, -pad), x: moved(x, -pad) },
      shape.down[which].inputs,
    );
    return {
      name: `make_${target.buffer.name}`,
      reads: [source.buffer],
      writes: [target.buffer],
      ...overItems(
        dialect,
        { tile: counts.steps, channel: source.sizes.channel },
        lanes,
        stages.group,
        declareTile(grid, 'tile'),
        transformToStates(style, shape, which, load, (state, value) =>
          target.store(target.index(state, 'channel', 'tile'), style.width, value),
        ),
      ),
    };
  }

  const { sums } = stages;
  const style = stages.styleAlong(channels);
  const lanes = { axis: 'channel', width: style.width } as const;
  const transformOutputs: Kernel = {
    name: 'transform_outputs',
    reads: [sums.buffer],
    writes: [tensors.weightGradients.buffer],
    ...overItems(
      dialect,
      { filter: filters, channel: channels },
      lanes,
      stages.group,
      transformFromStates(
        style,
        shape,
        (state) => sums.load(sums.index(state, 'filter', 'channel'), style.width),
        (r, s, value) =>
          storeLanes(
            dialect,
            tensors.weightGradients,
            { filter: 'filter', channel: 'channel', r, s },
            lanes,
            value,
          ),
      ),
    ),
  };

  return {
    buffers: Object.values(tensors).map(({ buffer }) => buffer),
    setup: [],
    steps: [
      transformKernel('input', tensors.images, problem.pad, stages.column),
      transformKernel('filter', asImages(tensors.outputGradients), 0, stages.row),
      stages.product,
      transformOutputs,
    ],
  };
}
