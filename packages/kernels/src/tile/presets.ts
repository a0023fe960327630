import type { Config } from '@tunefarm/plan';
import { columnTiles, groupSides, passLengths, rowTiles, vectorWidths } from './knobs.ts';
import type { ProductShape } from './outer-knobs.ts';

type Pair = [rows: number, columns: number];

/** A tiling as it would be on a large problem of round sizes. */
export interface Wanted {
  group: Pair;
  /** In floats. */
  tile: Pair;
  vector: number;
  pass: number;
}

/** The largest of `sizes` that is at most `most`, and that covers `count` with few to spare. */
export function largestFitting(
  sizes: number[],
  most: number,
  count = Number.POSITIVE_INFINITY,
  unit = 1,
): number {
  const fits = (size: number) =>
    count === Number.POSITIVE_INFINITY || 3 * Math.ceil(count / (size * unit)) * size * unit <= 4 * count;
  return sizes.findLast((size) => size <= most && fits(size)) ?? 1;
}

/** Items that one side has no room for go to the other. `counts` and `tile` are in values. */
export function fitGroup(group: Pair, counts: Pair, tile: Pair, sides = groupSides): Pair {
  const along = (side: 0 | 1, most: number) => largestFitting(sides, most, counts[side], tile[side]);
  const items = group[0] * group[1];
  const columns = along(1, items / along(0, group[0]));
  return [along(0, items / columns), columns];
}

/** The wanted tiling, shrunk until it suits the problem. */
export function fitTile(
  { names, extents, steps }: Omit<ProductShape, 'orders' | 'flops'>,
  wanted: Wanted,
): Config {
  const vector = largestFitting(vectorWidths, Math.min(wanted.vector, extents.column));
  const counts: Pair = [extents.row, Math.ceil(extents.column / vector)];
  const vectorCounts = columnTiles.map((floats) => floats / vector).filter(Number.isInteger);
  const tile: Pair = [
    largestFitting(rowTiles, Math.min(wanted.tile[0], extents.row), counts[0]),
    largestFitting(vectorCounts, wanted.tile[1] / wanted.vector, counts[1]),
  ];
  const group = fitGroup(wanted.group, counts, tile);
  return {
    [names.row.items]: group[0],
    [names.column.items]: group[1],
    [names.row.tile]: tile[0],
    [names.column.tile]: tile[1] * vector,
    VECTOR: vector,
    K_BLK: largestFitting(passLengths, Math.min(wanted.pass, steps)),
  };
}

/** The same, through local memory wherever the group has more than one item. */
export function fitStaged(shape: Omit<ProductShape, 'orders' | 'flops'>, wanted: Wanted): Config {
  const config = fitTile(shape, wanted);
  return { ...config, STAGE: Number(config.M_DIM) * Number(config.N_DIM) > 1 };
}

/** Whether a preset may ask for an image of this size: the phone GPUs that state a limit all take it. */
export const fitsAnyImage = (width: number, height: number): boolean => Math.max(width, height) <= 16384;

/** 64 items of 32 sums in 4-vectors, read through the cache: within every phone GPU's registers and groups. */
export const phoneTile: Wanted = { group: [8, 8], tile: [4, 8], vector: 4, pass: 4 };

/** 256 items of 16 sums that share 8 steps in local memory: the usual start on a desktop GPU. */
export const desktopTile: Wanted = { group: [16, 16], tile: [4, 4], vector: 4, pass: 8 };

/** Boda's for a Snapdragon: its largest tile, in 8-vectors. */
export const simdTile: Wanted = { group: [8, 8], tile: [8, 8], vector: 8, pass: 1 };

/** A CPU runs a group on one core, so one item takes nearly all of its vector registers. */
const cpuTiles = {
  cpu: {
    vector: 16,
    tiles: [
      [6, 64],
      [8, 48],
      [7, 48],
      [5, 64],
      [4, 96],
      [4, 64],
      [12, 32],
      [24, 16],
    ],
  },
  'cpu-tall': {
    vector: 16,
    tiles: [
      [14, 32],
      [12, 32],
      [8, 32],
      [16, 16],
    ],
  },
  'cpu-256': {
    vector: 8,
    tiles: [
      [6, 16],
      [4, 24],
    ],
  },
} satisfies Record<string, { vector: number; tiles: Pair[] }>;

/** Of a kind's tiles, the one that wastes least on spare sums and on loads. */
export function cpuTile(shape: ProductShape, kind: keyof typeof cpuTiles = 'cpu', rowMultiple = 1): Config {
  const { names, extents, orders } = shape;
  const { vector, tiles } = cpuTiles[kind];
  const candidates = tiles.map((tile) => {
    const config = fitTile(shape, { group: [1, 1], tile, vector, pass: 4 });
    const [rows, floats] = [Number(config[names.row.tile]), Number(config[names.column.tile])];
    const vectors = floats / Number(config.VECTOR);
    const blocks = [Math.ceil(extents.row / rows), Math.ceil(extents.column / floats)] as const;
    const perStep = rows * vectors + (rows + vectors) / 4;
    const cost = blocks[0] * blocks[1] * perStep * (rows % rowMultiple === 0 ? 1 : 1.1);
    // A panel of columns stays in cache while the rows pass by, unless the rows' operand is far larger.
    const alongRows = Math.min(...blocks) > 1 && extents.row < 32 * extents.column;
    return { cost, config: { ...config, ORDER: alongRows ? orders.row : orders.column } };
  });
  return candidates.reduce((best, each) => (each.cost < best.cost ? each : best)).config;
}

/** A preset for each kind of CPU tile. `more` gives the family's other knobs. */
export function cpuPresets(shape: ProductShape, more: Config, rowMultiple?: number): Record<string, Config> {
  const kinds = Object.keys(cpuTiles) as (keyof typeof cpuTiles)[];
  return Object.fromEntries(kinds.map((kind) => [kind, { ...cpuTile(shape, kind, rowMultiple), ...more }]));
}
