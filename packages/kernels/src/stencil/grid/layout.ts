import type { Border, PlanBuffer } from '@tunefarm/plan';
import type { LocalArray } from '../../writer/dialect.ts';
import { type Index, plus } from '../../writer/indices.ts';

/** The variables that hold a point's coordinates. Rows run along x. */
export const coordinates = ['x', 'y', 'z'];

/** The points that all grids of a problem have. */
export interface Domain {
  sizes: number[];
  border: Border;
}

/** A box of the domain's points, in a buffer or a local array. */
export interface Grid {
  buffer: PlanBuffer;
  space: 'global' | 'local';
  strides: number[];
  /** The coordinates of the point at index 0. */
  corner: Index[];
}

/** Along each axis, from the first position to the one past the last. */
export type Box = [from: Index, to: Index][];

export const product = (numbers: number[]) => numbers.reduce((a, b) => a * b, 1);
export const stridesOf = (sizes: number[]) => sizes.map((_, axis) => product(sizes.slice(0, axis)));

export function wholeGrid(name: string, role: PlanBuffer['role'], sizes: number[]): Grid {
  const buffer: PlanBuffer = { name, role, type: 'float', length: product(sizes) };
  return { buffer, space: 'global', strides: stridesOf(sizes), corner: sizes.map(() => 0) };
}

/** A local array for the box of these sizes whose first point is `corner`, with `spare` floats before and after. */
export function localGrid(name: string, sizes: number[], corner: Index[], spare = 0): Grid {
  const buffer: PlanBuffer = { name, role: 'scratch', type: 'float', length: product(sizes) + 2 * spare };
  return {
    buffer,
    space: 'local',
    strides: stridesOf(sizes),
    corner: corner.with(0, plus(corner[0]!, -spare)),
  };
}

export function localArrayOf({ buffer: { name, length } }: Grid): LocalArray {
  return { name, width: 1, length };
}
