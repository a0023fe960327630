import { type Config, type Constraint, InputError, type Parameter } from '@tunefarm/plan';
import type { Side, Tiling } from './tiling.ts';

/** The names of one side's knobs, and of its size in the problem. */
export interface SideNames {
  items: 'M_DIM' | 'N_DIM';
  tile: 'M_THR' | 'N_THR';
  extent: string;
}

/** Which of a family's knobs shape the rows, and which the columns. VECTOR, K_BLK and STAGE are common. */
export type TileNames = Record<Side['name'], SideNames>;

export const groupSides = [1, 2, 4, 8, 16, 32];
export const vectorWidths = [1, 2, 4, 8, 16];
export const passLengths = [1, 2, 4, 8, 16, 32];
// 5, 7 and 14 divide the batches and the sides of common networks.
export const rowTiles = [1, 2, 3, 4, 5, 6, 7, 8, 12, 14, 16, 24];
// Columns are counted in floats too. Then a wider vector changes neither the block nor what must fit the
// problem, and the search reaches it in one move even where the tile already spans the whole side.
export const columnTiles = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96];

/** The widest vector, up to `widest`, that covers so many floats exactly. */
export const dividingWidth = (floats: number, widest: number): number =>
  vectorWidths.findLast((width) => width <= widest && floats % width === 0)!;

export function tileParameters({ row }: TileNames, columns = columnTiles): Parameter[] {
  const tileSides = (knob: string) => (knob === row.tile ? rowTiles : columns);
  return [
    { name: 'M_DIM', values: groupSides },
    { name: 'N_DIM', values: groupSides },
    { name: 'M_THR', values: tileSides('M_THR') },
    { name: 'N_THR', values: tileSides('N_THR') },
    { name: 'VECTOR', values: vectorWidths },
    { name: 'K_BLK', values: passLengths },
    { name: 'STAGE', values: [false, true] },
  ];
}

/** Expressions for the number of blocks along each side, and for the floats that they cover. */
export function tileExpressions({ row, column }: TileNames) {
  const rowBlock = `${row.items} * ${row.tile}`;
  const columnBlock = `${column.items} * ${column.tile}`;
  const rowBlocks = `ceil(${row.extent} / (${rowBlock}))`;
  const columnBlocks = `ceil(${column.extent} / (${columnBlock}))`;
  return {
    rowBlock,
    columnBlock,
    rowBlocks,
    columnBlocks,
    coveredRows: `${rowBlocks} * ${rowBlock}`,
    coveredColumns: `${columnBlocks} * ${columnBlock}`,
  };
}

/** Any shape works, but blocks that lie more than a quarter outside the result only waste time. */
export function fewSpare(what: string, block: string, extent: string, width?: string): Constraint {
  const needed = width ? `ceil(${extent} / ${width}) * ${width}` : extent;
  const text = `3 * ceil(${extent} / (${block})) * ${block} <= 4 * ${needed}`;
  return { class: 'problem', name: `few spare ${what}`, text };
}

export function groupFits({ row, column }: TileNames): Constraint {
  return {
    class: 'hardware',
    name: 'group fits',
    text: `M_DIM * N_DIM <= device.maxWorkGroupSize and ${column.items} <= device.maxWorkItemSizeX and ${row.items} <= device.maxWorkItemSizeY`,
  };
}

/** Vulkan's drivers for CPUs put items into the lanes of vectors, and so want what a GPU wants. */
export const isCpu = "(device.type == 'cpu' and device.api == 'opencl')";

/** A CPU has at most 32 vector registers. A GPU gives an item at most 256 floats, operands included. */
export function sumsFitRegisters(floats = 'M_THR * N_THR'): Constraint {
  return {
    class: 'hardware',
    name: 'sums fit registers',
    text: `${floats} <= (32 * min(VECTOR, max(1, device.nativeVectorWidth)) if ${isCpu} else 128)`,
  };
}

/** What holds wherever an item's columns are vectors, whatever it does with them. */
export function vectorTileConstraints(names: TileNames, flops: number): Constraint[] {
  const { row, column } = names;
  return [
    // An item's columns are whole vectors.
    { class: 'algorithm', name: 'vectors fill the tile', text: `${column.tile} % VECTOR == 0` },
    // Rows and vectors are moved back from the edge, so there must be room for them.
    {
      class: 'problem',
      name: 'tile fits',
      text: `${row.tile} <= ${row.extent} and VECTOR <= ${column.extent}`,
    },
    fewSpare('columns', tileExpressions(names).columnBlock, column.extent, 'VECTOR'),
    groupFits(names),
    sumsFitRegisters(),
    ...notScalarOnCpu(column.extent, flops),
  ];
}

/** A lone item has nobody to share its copy with. */
export const stagingIsShared: Constraint = {
  class: 'algorithm',
  name: 'staging is shared',
  text: 'not STAGE or M_DIM * N_DIM > 1',
};

/** What holds for every family that is built on the tile multiply. */
export function tileConstraints(names: TileNames, flops: number): Constraint[] {
  const { rowBlock, columnBlock } = tileExpressions(names);
  return [
    ...vectorTileConstraints(names, flops),
    fewSpare('rows', rowBlock, names.row.extent),
    stagingIsShared,
    // A pass is written out in full, and a longer one outgrows instruction caches.
    { class: 'algorithm', name: 'pass is short', text: 'K_BLK * M_THR * N_THR <= 512 * VECTOR' },
    // With two groups on a compute unit, one can multiply while the other waits at a barrier.
    {
      class: 'hardware',
      name: 'two groups fit local memory',
      text: `not STAGE or K_BLK <= device.localMemSize // (8 * (${rowBlock} + ${columnBlock}))`,
    },
  ];
}

const manyFlops = 1e9;

/** A CPU's compiler does not widen these vectors. Below a quarter of its own, one large run can take a minute. */
export function notScalarOnCpu(extent: string, flops: number): Constraint[] {
  const text = `not ${isCpu} or 4 * VECTOR >= min(device.nativeVectorWidth, ${extent}, 16)`;
  return flops < manyFlops ? [] : [{ class: 'hardware', name: 'large problems use SIMD', text }];
}

/** Refuses a config that the generators would turn into wrong code. */
export function checkConfig(parameters: readonly Parameter[], config: Config): void {
  for (const { name, values } of parameters) {
    if (!values.includes(config[name]!)) {
      throw new InputError(
        `${name} must be one of ${values.join(', ')}, but is ${config[name] ?? 'missing'}.`,
      );
    }
  }
}

export function tilingOf(names: TileNames, config: Config, extents: Record<Side['name'], number>): Tiling {
  const side = (name: Side['name'], width: number): Side => ({
    name,
    extent: extents[name],
    items: Number(config[names[name].items]),
    values: Number(config[names[name].tile]) / width,
    width,
  });
  const rows = side('row', 1);
  const columns = side('column', Number(config.VECTOR));
  if (!Number.isInteger(columns.values)) {
    throw new InputError(
      `VECTOR=${columns.width} does not divide ${names.column.tile}=${config[names.column.tile]}.`,
    );
  }
  if (rows.values > rows.extent) {
    throw new InputError(`${names.row.tile}=${rows.values} exceeds ${names.row.extent}=${rows.extent}.`);
  }
  if (columns.width > columns.extent) {
    throw new InputError(`VECTOR=${columns.width} exceeds ${names.column.extent}=${columns.extent}.`);
  }
  return { rows, columns, stepsPerPass: Number(config.K_BLK), staged: config.STAGE === true };
}

/** Groups of 8×8 items with 4×4 sums each, which any GPU runs; less where the problem is smaller. */
export function plainTileConfig(names: TileNames, extents: Record<Side['name'], number>): Config {
  const largest = (sizes: number[], count: number) =>
    sizes.find((size) => size <= count && 3 * Math.ceil(count / size) * size <= 4 * count) ?? 1;
  const rowValues = largest([4, 2], extents.row);
  const rowBlock = largest([8 * rowValues, 4 * rowValues, 2 * rowValues, rowValues], extents.row);
  const width = largest([4, 2], extents.column);
  return {
    [names.row.items]: rowBlock / rowValues,
    [names.column.items]: largest([8, 4, 2], Math.ceil(extents.column / width)),
    [names.row.tile]: rowValues,
    [names.column.tile]: width,
    VECTOR: width,
    K_BLK: 1,
    STAGE: false,
  };
}
