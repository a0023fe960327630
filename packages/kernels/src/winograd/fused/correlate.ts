import { type Config, InputError } from '@tunefarm/plan';
import { type Code, constant, repeat } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { plus, quotient, remainder, times } from '../../writer/indices.ts';
import { roundUp } from '../../writer/sizes.ts';
import { stateCount } from '../algorithm.ts';
import { declareTile, tileCount } from '../grid.ts';
import { filterKernel } from '../items.ts';
import { panels } from '../panels.ts';
import { filterParts, finishTile, inputReader, type Tiled, transformFilter } from '../tiles.ts';
import { transformToStates } from '../transform.ts';
import { blockOf, floatsOf, panelWidthOf } from './block.ts';
import { fusedKernel } from './kernel.ts';
import type { StoredOperand } from './product.ts';
import type { StagedOperand } from './stage.ts';

/**
 * A correlation of these tiles in one kernel. Tiles are its rows, filters its columns, and a slice is some
 * channels of one part of the filter. With a `run` of 2, a task takes two tiles and reads their overlap once.
 */
export function fusedCorrelation(
  dialect: Dialect,
  tiled: Tiled,
  config: Config,
  run = 1,
): { setup: Kernel[]; kernel: Kernel } {
  const { correlation, shape, grid } = tiled;
  const { images, weights, outputs, biases } = correlation;
  const { filter: filters, channel: channels } = weights.sizes;
  const states = stateCount(shape);
  const block = blockOf(config, states, { row: tileCount(grid), column: filters });
  const { rows, columns, stepsPerPass } = block.tiling;
  if (floatsOf(rows) % run !== 0) throw new InputError('REUSE=true needs an even M_DIM × M_THR.');
  const parts = filterParts(tiled).count;
  const slicesPerPart = Math.ceil(channels / stepsPerPass);
  const declareChannel = constant('channel', 'firstChannel + depth');

  const stagedFilters: StagedOperand = {
    closest: weights.strides.filter < weights.strides.channel ? 'side' : 'depth',
    sizes: { side: filters, depth: channels },
    transform: (style, along, put) => [
      constant('filter', 'place'),
      declareChannel,
      transformFilter(style, tiled, along === 'side' ? 'filter' : 'channel', put),
    ],
  };
  const transformed = panels(dialect, `transformedWeights${states}`, {
    matrices: parts * states,
    extent: roundUp(filters, floatsOf(columns)),
    steps: channels,
    panelWidth: panelWidthOf(block),
  });
  const storedFilters: StoredOperand = {
    read(panel, offset, depth) {
      const matrix = plus(times('part', states), 'state');
      const index = transformed.indexInPanel(matrix, panel, offset, plus('firstChannel', depth));
      return transformed.load(index, columns.width);
    },
  };

  const inSetup = config.SETUP === true;
  const kernel = fusedKernel(dialect, {
    name: `correlate_${states}_states${run > 1 ? '_in_pairs' : ''}`,
    reads: [images.buffer, inSetup ? transformed.buffer : weights.buffer, ...(biases ? [biases] : [])],
    writes: [outputs.buffer],
    block,
    layers: 1,
    head: [],
    slices: parts * slicesPerPart,
    sliceHead: [
      constant('part', quotient('slice', slicesPerPart)),
      constant('firstChannel', times(remainder('slice', slicesPerPart), stepsPerPass)),
    ],
    depthLeft: channels % stepsPerPass === 0 ? undefined : `${channels} - firstChannel`,
    rows: stagedTiles(tiled, run, declareChannel),
    columns: inSetup ? storedFilters : stagedFilters,
    finish: (style, get) => [
      declareTile(grid, 'row'),
      constant('filter', 'column'),
      finishTile(style, tiled, 'filter', get),
    ],
  });
  return { setup: inSetup ? [filterKernel(dialect, tiled, transformed)] : [], kernel };
}

function stagedTiles(tiled: Tiled, run: number, declareChannel: Code): StagedOperand {
  const { correlation, shape, grid } = tiled;
  const { tile, states } = shape.across;
  // Only the first tile of a run is named, so the last that is lies one run from the end.
  const firsts = { ...tiled, grid: { ...grid, columns: grid.columns - run + 1 } };
  return {
    closest: 'depth',
    sizes: { side: 1, depth: correlation.weights.sizes.channel },
    run,
    transform(style, _along, put) {
      const load = inputReader(style, firsts, 'channel');
      const head = [declareTile(grid, 'place'), declareChannel];
      if (run === 1) return [head, transformToStates(style, shape, 'input', load, put)];
      const reals = style.dialect.reals(style.width);
      return [
        head,
        repeat(states + (run - 1) * tile, (column) => `const ${reals} pixel${column} = ${load(0, column)};`),
        repeat(run, (neighbour) =>
          transformToStates(
            style,
            shape,
            'input',
            (_row, column) => `pixel${neighbour * tile + column}`,
            (state, value) => put(state, value, neighbour),
          ),
        ),
      ];
    },
  };
}
