// What the families with 2D tiles share.
import type { Constraint } from '@tunefarm/plan';
import type { ConvShape } from '../conv2d/shape.ts';
import { refusesStride } from './correlation.ts';
import { mostStates } from './generator/points.ts';

export interface OutputSize {
  batch: number;
  height: number;
  width: number;
}

/** The values of TILE. A tile holds whole pooling windows. */
export function tileSides({ filterWidth }: ConvShape, pool = 1): number[] {
  return [2, 3, 4, 5, 6, 7, 8, 9, 10].filter(
    (tile) => tile + filterWidth - 1 <= mostStates && tile % pool === 0,
  );
}

export function refusesSquare(shape: ConvShape, pool = 1): string | undefined {
  const { filterHeight, filterWidth } = shape;
  if (filterHeight !== filterWidth || filterWidth < 2 || filterWidth > 7) {
    return 'it needs square filters, from 2×2 to 7×7.';
  }
  return tileSides(shape, pool).length === 0 ? `no tile holds pool=${pool}.` : refusesStride(shape);
}

/** Expressions in TILE. */
export function squareExpressions({ filterWidth }: ConvShape, { batch, height, width }: OutputSize) {
  return {
    states: `(TILE + ${filterWidth - 1}) ** 2`,
    tiles: `(${batch} * ceil(${height} / TILE) * ceil(${width} / TILE))`,
  };
}

/** A larger tile that does not make the tiles fewer only has more states. */
function usefulTiles(sides: number[], { height, width }: OutputSize): number[] {
  const count = (tile: number) => Math.ceil(height / tile) * Math.ceil(width / tile);
  return sides.filter((tile, index) => index === 0 || count(tile) < count(sides[index - 1]!));
}

export function fewerTiles(sides: number[], size: OutputSize): Constraint {
  return {
    class: 'problem',
    name: 'a larger tile means fewer',
    text: `TILE in [${usefulTiles(sides, size)}]`,
  };
}

/** The useful tiles of up to 8 states a side, which are accurate on any layer, by rising cost. */
export function tilesByCost(
  shape: ConvShape,
  size: OutputSize,
  pool: number,
  cost: (states: number, tiles: number) => number,
): number[] {
  const side = (tile: number) => tile + shape.filterWidth - 1;
  const costOf = (tile: number) =>
    cost(side(tile) ** 2, size.batch * Math.ceil(size.height / tile) * Math.ceil(size.width / tile));
  return usefulTiles(tileSides(shape, pool), size)
    .filter((tile, index) => index === 0 || side(tile) <= 8)
    .sort((a, b) => costOf(a) - costOf(b));
}
