import type { Config } from '@tunefarm/plan';
import { tilingOf } from '../../tile/knobs.ts';
import type { Operand } from '../../tile/operand.ts';
import { productKernel } from '../../tile/product.ts';
import { blockCount, type Side, valuesPerBlock, valuesPerPanel } from '../../tile/tiling.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { times } from '../../writer/indices.ts';
import type { Extents } from '../fit.ts';
import { itemsPerGroup } from '../items.ts';
import { widestVector } from '../lanes.ts';
import { type Panels, panels } from '../panels.ts';
import type { Style } from '../transform.ts';
import { productNames } from './knobs.ts';

interface StagedProduct extends Extents {
  states: number;
  steps: number;
  names: Record<Side['name'], string>;
  /** What the transform of the rows writes as neighbours: an item's rows, the steps of one row, or all rows. */
  rowLayout: 'panels' | 'steps' | 'rows';
}

interface Stages {
  row: Panels;
  column: Panels;
  /** Its places are the product's rows, and its steps the columns. */
  sums: Panels;
  product: Kernel;
  /** The items in a group of a transform. */
  group: number;
  /** For a transform whose lanes run along an axis of this size. */
  styleAlong(size: number): Style;
}

/** Buffers are padded to whole blocks, and transforms write them as they are read: no guards, no packing. */
export function stagesOf(dialect: Dialect, config: Config, sizes: StagedProduct): Stages {
  const { states, steps, names, rowLayout } = sizes;
  const exact = tilingOf(productNames, config, sizes);
  const inBlocks = (side: Side) => ({
    ...side,
    extent: blockCount(side) * valuesPerBlock(side) * side.width,
  });
  const tiling = {
    ...exact,
    rows: inBlocks(exact.rows),
    columns: inBlocks(exact.columns),
    doubleBuffered: config.DOUBLE_BUFFER === true,
    padded: config.PAD_LOCAL === true,
  };
  const { rows, columns } = tiling;

  const packedWidth = (side: Side) => valuesPerPanel(side) * side.width;
  const bufferOf = (side: Side, panelWidth: number) =>
    panels(dialect, names[side.name], { matrices: states, extent: side.extent, steps, panelWidth });
  const row = bufferOf(rows, { panels: packedWidth(rows), steps: 1, rows: rows.extent }[rowLayout]);
  const column = bufferOf(columns, packedWidth(columns));
  const sums = panels(dialect, 'sums', {
    matrices: states,
    extent: rows.extent,
    steps: columns.extent,
    panelWidth: 1,
  });

  const operand = (side: Side, source: Panels): Operand => ({
    memory: source.buffer,
    stepsAreContiguous: source.panelWidth === 1,
    read({ position, panel, offset }, step) {
      const packed = source.indexInPanel('batch', panel, times(offset, side.width), step);
      const plain =
        source.panelWidth === 1
          ? source.indexInPanel('batch', position, 0, step)
          : source.indexInPanel('batch', 0, position, step);
      return source.load(source.panelWidth === packedWidth(side) ? packed : plain, side.width);
    },
  });
  const product = productKernel(dialect, {
    name: 'multiply',
    tiling,
    operands: { row: operand(rows, row), column: operand(columns, column) },
    result: {
      reads: [],
      writes: [sums.buffer],
      store: (place, step, width, sum) => sums.store(sums.index('batch', place, step), width, sum),
    },
    steps,
    batches: states,
    // The longer side is then read from memory once, while the shorter stays in cache.
    advance: rows.extent <= columns.extent ? 'row' : 'column',
  });
  return {
    row,
    column,
    sums,
    product,
    group: Math.min(rows.items * columns.items, itemsPerGroup),
    styleAlong: (size) => ({
      dialect,
      width: widestVector(Number(config.LANES), size),
      unrolled: config.UNROLL === true,
    }),
  };
}
