import type { Config, Constraint, ElementType } from '@tunefarm/plan';
import { combine, flagKnob, type Knobs, knob, scratch } from './family.ts';
import {
  isCpu,
  plainTileConfig,
  type TileNames,
  tileConstraints,
  tileExpressions,
  tileParameters,
  tilingOf,
} from './knobs.ts';
import type { Side, Tiling } from './tiling.ts';

/** The sizes of a product: as expressions, which may use knobs, and as numbers under the default config. */
export interface ProductShape {
  names: TileNames;
  extents: Record<Side['name'], number>;
  /** Of the innermost loop of the reduction. */
  steps: number;
  stepsText?: string;
  flops: number;
  /** The floats that an item's columns may span, where those are not the usual ones. */
  columnTiles?: number[];
  /** The values of ORDER with which consecutive groups advance along each side. */
  orders: Record<Side['name'], string>;
}

/** M runs along the rows and N along the columns. */
export function namesFor(row: string | number, column: string | number): TileNames {
  return {
    row: { items: 'M_DIM', tile: 'M_THR', extent: String(row) },
    column: { items: 'N_DIM', tile: 'N_THR', extent: String(column) },
  };
}

/** From here on, a trial is too dear to spend on what cannot win. Smaller problems keep every setting. */
const largeFlops = 1e8;

/** A CPU emulates images and local memory, and has no idle lanes to share a reduction among. */
export function forGpus(name: string, isUsed: string, flops: number): Constraint[] {
  const text = `not (${isUsed}) or not ${isCpu}`;
  return flops < largeFlops ? [] : [{ class: 'hardware', name: `${name} is for GPUs`, text }];
}

/** A GPU runs at least 4 items in step, so a group of fewer leaves most of it idle. */
export function groupsFillGpu(
  { row, column }: TileNames,
  flops: number,
  items = 'M_DIM * N_DIM',
): Constraint[] {
  const tiles = `(${row.extent} // ${row.tile}) * (${column.extent} // ${column.tile})`;
  const text = `${isCpu} or ${items} >= 4 or ${tiles} < 64`;
  return flops < largeFlops ? [] : [{ class: 'hardware', name: 'groups fill a GPU', text }];
}

/** Consecutive groups advance along one side, and share the other side's operand in cache. */
export function orderKnob({ names, orders }: Pick<ProductShape, 'names' | 'orders'>): Knobs {
  const { rowBlocks, columnBlocks } = tileExpressions(names);
  // A single row or column of blocks has only one order.
  return knob('ORDER', [orders.column, orders.row], {
    class: 'problem',
    name: 'order matters',
    text: `ORDER == '${orders.column}' or (${rowBlocks} > 1 and ${columnBlocks} > 1)`,
  });
}

export function advanceOf({ orders }: Pick<ProductShape, 'orders'>, config: Config): Side['name'] {
  return config.ORDER === orders.row ? 'row' : 'column';
}

/** The tile multiply in its outer form. `items` counts a group's. */
export function tileKnobs(shape: ProductShape, items?: string): Knobs {
  const { names, extents, steps, stepsText = steps, flops } = shape;
  return {
    parameters: tileParameters(names, shape.columnTiles),
    defaults: plainTileConfig(names, extents),
    constraints: [
      ...tileConstraints(names, flops),
      // A longer pass would never run, or would multiply zeros.
      { class: 'problem', name: 'pass fits', text: `K_BLK <= ${stepsText}` },
      ...forGpus('staging', 'STAGE', flops),
      ...groupsFillGpu(names, flops, items),
    ],
  };
}

export function outerKnobs(shape: ProductShape, items?: string): Knobs {
  return combine(tileKnobs(shape, items), orderKnob(shape));
}

export function stagingKnobs({ names }: Pick<ProductShape, 'names'>): Knobs {
  const { rowBlock, columnBlock } = tileExpressions(names);
  const floats = `(${rowBlock} + ${columnBlock})`;
  const padding = '(4 + max(4, VECTOR) if PAD_LOCAL else 0)';
  return combine(flagKnob('DOUBLE_BUFFER', false), flagKnob('PAD_LOCAL', false), {
    constraints: [
      {
        class: 'algorithm',
        name: 'local memory is in use',
        text: 'STAGE or not (DOUBLE_BUFFER or PAD_LOCAL)',
      },
      // Beside its sums, an item holds its share of the next pass.
      {
        class: 'hardware',
        name: 'next pass fits registers',
        text: `not DOUBLE_BUFFER or K_BLK * ${floats} <= 32 * M_DIM * N_DIM`,
      },
      {
        class: 'hardware',
        name: 'stages fit local memory',
        text: `not STAGE or (8 if DOUBLE_BUFFER else 4) * K_BLK * (${floats} + ${padding}) <= device.localMemSize`,
      },
    ],
  });
}

export const splitItems = 'M_DIM * N_DIM * SPLIT';

/** SPLIT items share each reduction. `pass` is an expression for the steps that one takes at a time. */
export function splitKnob({ names, steps, stepsText, flops }: ProductShape, pass: string): Knobs {
  const { row, column } = names;
  const unsplit = (text: string) => `SPLIT == 1 or (${text})`;
  return knob(
    'SPLIT',
    [1, 2, 4, 8, 16, 32, 64],
    {
      class: 'problem',
      name: 'each part has a pass',
      text: unsplit(`SPLIT * ${pass} <= ${stepsText ?? steps}`),
    },
    // It pays only where the outputs are too few to occupy the device.
    {
      class: 'problem',
      name: 'outputs are few',
      text: unsplit(`SPLIT * ${row.extent} * ${column.extent} <= 2 ** 16 * M_THR * N_THR`),
    },
    {
      class: 'hardware',
      name: 'parts fit the group',
      text: `${splitItems} <= device.maxWorkGroupSize and SPLIT <= device.maxWorkItemSizeZ`,
    },
    {
      class: 'hardware',
      name: 'partial sums fit local memory',
      text: '4 * (SPLIT - 1) * M_DIM * N_DIM * M_THR * N_THR <= device.localMemSize',
    },
    ...forGpus('a split reduction', 'SPLIT > 1', flops),
  );
}

export const unstagedSplit: Constraint = {
  class: 'algorithm',
  name: 'parts read global memory',
  text: 'SPLIT == 1 or not STAGE',
};

/** The tiling of a family whose knobs come from this file. */
export function outerTiling(names: TileNames, config: Config, extents: ProductShape['extents']): Tiling {
  return {
    ...tilingOf(names, config, extents),
    doubleBuffered: config.DOUBLE_BUFFER === true,
    padded: config.PAD_LOCAL === true,
    split: Number(config.SPLIT ?? 1),
  };
}

/** A copy of one side's operand, padded to whole blocks. `steps` counts those of all batches. */
export function packedCopy(
  name: string,
  type: ElementType,
  names: TileNames,
  side: Side['name'],
  steps: string | number,
  condition?: string,
): Knobs {
  const { coveredRows, coveredColumns } = tileExpressions(names);
  return scratch(name, type, `${steps} * ${side === 'row' ? coveredRows : coveredColumns}`, condition);
}

/** A flag that puts something into an RGBA image of this many texels. */
export function imageKnob(name: string, width: string | number, height: number, flops: number): Knobs {
  return flagKnob(
    name,
    false,
    {
      class: 'hardware',
      name: `the image of ${name} fits`,
      text: `not ${name} or (device.imageSupport and ${width} <= device.image2dMaxWidth and ${height} <= device.image2dMaxHeight)`,
    },
    ...forGpus(name, name, flops),
  );
}

/** A flag that puts the columns' operand into an image, with a line for each of `steps`. */
export function columnImageKnob(name: string, { names, flops }: ProductShape, steps: number): Knobs {
  return combine(imageKnob(name, `${tileExpressions(names).coveredColumns} / 4`, steps, flops), {
    constraints: [{ class: 'algorithm', name: 'a texel is a vector', text: `not ${name} or VECTOR == 4` }],
  });
}
