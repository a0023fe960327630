import type { Border, PlanBuffer } from '@tunefarm/plan';
import { block, type Code, constant } from '../../writer/code.ts';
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
  strides: number[];
  /** The coordinates of the point at index 0. */
  corner: Index[];
}

export const product = (numbers: number[]) => numbers.reduce((a, b) => a * b, 1);
export const roundUp = (value: number, unit: number) => Math.ceil(value / unit) * unit;
export const stridesOf = (sizes: number[]) => sizes.map((_, axis) => product(sizes.slice(0, axis)));

export function wholeGrid(name: string, role: PlanBuffer['role'], sizes: number[]): Grid {
  const buffer: PlanBuffer = { name, role, type: 'float', length: product(sizes) };
  return { buffer, strides: stridesOf(sizes), corner: sizes.map(() => 0) };
}

/** A local array for the box of these sizes whose first point is `corner`, with `spare` floats before and after. */
export function localGrid(name: string, sizes: number[], corner: Index[], spare = 0): Grid {
  const buffer: PlanBuffer = { name, role: 'scratch', type: 'float', length: product(sizes) + 2 * spare };
  return { buffer, strides: stridesOf(sizes), corner: corner.with(0, plus(corner[0]!, -spare)) };
}

export function localArrayOf({ buffer: { name, length } }: Grid): LocalArray {
  return { name, width: 1, length };
}

/** The positions that one item visits along an axis. With no step, it visits only the first. */
export interface Span {
  from: Index;
  to: Index;
  step?: Index;
}

/** Runs `body` with the coordinates declared. */
export function forEachPoint(spans: Span[], body: Code): Code {
  return spans.reduce((inner: Code, { from, to, step }, axis) => {
    const name = coordinates[axis]!;
    if (step === undefined) return [constant(name, from), block(`if (${name} < ${to})`, inner)];
    return block(`for (int ${name} = ${from}; ${name} < ${to}; ${name} += ${step})`, inner);
  }, body);
}
