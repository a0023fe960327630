import type { ImageTensor } from '../conv2d/shape.ts';
import { declareCoordinates } from '../operations/naive-kernel.ts';
import { type Code, constant } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus, times } from '../writer/indices.ts';
import { type Lanes, loadLanes } from './lanes.ts';

/** Tiles of `height`×`width` outputs, `rows`×`columns` of them in each image. */
export interface Grid {
  images: number;
  rows: number;
  columns: number;
  height: number;
  width: number;
  /** The first output of the first tile in each row. */
  firstColumn: number;
  /** Whether neighbouring tiles are those of neighbouring images. */
  imagesFastest: boolean;
}

/** Square tiles over all outputs. The last ones may reach past the edge. */
export function squareGrid(size: { batch: number; height: number; width: number }, tile: number): Grid {
  return {
    images: size.batch,
    rows: Math.ceil(size.height / tile),
    columns: Math.ceil(size.width / tile),
    height: tile,
    width: tile,
    firstColumn: 0,
    imagesFastest: false,
  };
}

export const tileCount = ({ images, rows, columns }: Grid): number => images * rows * columns;

/** Names a tile's `image`, and the `top` and `left` of its outputs. */
export function declareTile(grid: Grid, tile: Index): Code {
  const place = { tileRow: grid.rows, tileColumn: grid.columns };
  return [
    declareCoordinates(
      tile,
      grid.imagesFastest ? { ...place, image: grid.images } : { image: grid.images, ...place },
    ),
    constant('top', times('tileRow', grid.height)),
    constant('left', plus(times('tileColumn', grid.width), grid.firstColumn)),
  ];
}

/** A coordinate with its bounds, so that only the guards which can fail are written. */
export interface Span {
  at: Index;
  least: number;
  most: number;
}

export type Corner = Record<'y' | 'x', Span>;

/** The first output of the tile that `declareTile` named. */
export function cornerOf({ rows, columns, height, width, firstColumn }: Grid): Corner {
  return {
    y: { at: 'top', least: 0, most: (rows - 1) * height },
    x: { at: 'left', least: firstColumn, most: firstColumn + (columns - 1) * width },
  };
}

/** Moved by a number, or by an expression that lies in [0, count). */
export function moved({ at, least, most }: Span, by: Index, count = 1): Span {
  const [low, high] = typeof by === 'number' ? [by, by] : [0, count - 1];
  return { at: plus(at, by), least: least + low, most: most + high };
}

/** The condition that both coordinates lie inside; empty where they always do. */
export function inside({ y, x }: Corner, height: number, width: number): string {
  const along = ({ at, least, most }: Span, size: number) => [
    ...(least < 0 ? [`${at} >= 0`] : []),
    ...(most >= size ? [`${at} < ${size}`] : []),
  ];
  return [...along(y, height), ...along(x, width)].join(' && ');
}

/** Reads a tile of `rows` rows of `channel` in `image`, with zeros outside the image. */
export function pixelReader(
  dialect: Dialect,
  images: ImageTensor,
  lanes: Lanes<'image' | 'channel'>,
  corner: Corner,
  rows: number,
): (row: Index, column: number) => string {
  return (row, column) => {
    const [y, x] = [moved(corner.y, row, rows), moved(corner.x, column)];
    const pixels = loadLanes(
      dialect,
      images,
      { image: 'image', channel: 'channel', y: y.at, x: x.at },
      lanes,
    );
    const guard = inside({ y, x }, images.sizes.y, images.sizes.x);
    return guard ? `${guard} ? ${pixels} : ${dialect.zero(lanes.width)}` : pixels;
  };
}
