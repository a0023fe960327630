// The local memory of a tile with its halo: as sizes, and as an expression for constraints.
import { product } from '../../stencil/grid/layout.ts';
import { roundUp } from '../../writer/sizes.ts';
import type { Halo } from '../graph.ts';

/** Rows are widened to whole vectors. What the extra lanes compute is never used. */
export function marginsOf(halo: Halo, vector: number): Halo {
  return halo.with(0, roundUp(halo[0]!, vector));
}

export function paddedSizes(tile: number[], halo: Halo, vector: number): number[] {
  return marginsOf(halo, vector).map((margin, axis) => tile[axis]! + 2 * margin);
}

/** Those extra lanes read up to two vectors past the ends of a row, so an array has that much before and after. */
export function spareOf(vector: number): number {
  return vector === 1 ? 0 : 2 * vector;
}

export function localBytes(tile: number[], halos: Halo[], vector: number): number {
  return halos.reduce(
    (sum, halo) => sum + 4 * (product(paddedSizes(tile, halo, vector)) + 2 * spareOf(vector)),
    0,
  );
}

export function localBytesText(halos: Halo[]): string {
  if (halos.length === 0) return '0';
  const byWidth = [...new Set(halos.map(([x]) => x!))].map((x) => {
    const alike = halos.filter((halo) => halo[0] === x);
    const rows = `${alike.length} * TILE_Y + ${alike.reduce((sum, [, y]) => sum + 2 * y!, 0)}`;
    return `(${rows}) * ${x === 0 ? 'TILE_X' : `(TILE_X + 2 * ceil(${x} / VECTOR) * VECTOR)`}`;
  });
  return `4 * (${byWidth.join(' + ')} + (0 if VECTOR == 1 else ${4 * halos.length} * VECTOR))`;
}
