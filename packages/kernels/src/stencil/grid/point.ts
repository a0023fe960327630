// Code for the vector of points at (x, y, z), where x is a multiple of the vector's width.
import { block, repeat } from '../../writer/code.ts';
import { type Index, plus, split, times } from '../../writer/indices.ts';
import type { Scope } from '../../writer/scope.ts';
import { loadVector, storeVector, type Walk } from './access.ts';
import { type Box, coordinates, type Grid } from './layout.ts';

/** Each method adds statements, and values are the names of vectors. */
export interface Point {
  /** Past the edge, a fixed border gives values that `unlessFixed` then drops. */
  read(grid: Grid, offset?: number[]): string;
  define(expression: string): string;
  /** `value`, or the point's old one where it lies in a fixed border. */
  unlessFixed(value: string, old: Grid): string;
  /** Only the inside does so, as the edges are too few to matter. */
  prefetch(grid: Grid, offset: number[]): void;
  write(grid: Grid, value: string, onlyWithin?: Box): void;
}

/** What is known of the point while the source is written. */
export interface Place {
  /** The value of x, for a vector that meets the end of a row. */
  column?: number;
  /** The axes along which a read may leave the domain, and so is checked at run time. */
  checked: number[];
  /** How far it lies past the coordinates along the slowest axis, in a patch that is wholly inside. */
  ahead?: number;
}

const clamp = (value: number, most: number) => Math.max(0, Math.min(value, most));

/** The condition that `count` points from this one on are at least `reach` from both edges. */
export function isInside({ sizes }: Walk, axis: number, reach: number, count = 1): string {
  const name = coordinates[axis]!;
  return `${name} >= ${reach} && ${name} <= ${sizes[axis]! - reach - count}`;
}

export function createPoint(walk: Walk, reach: number[], place: Place, scope: Scope): Point {
  const { dialect, sizes, border, vector } = walk;
  const { column, checked, ahead = 0 } = place;
  const width = sizes[0]!;
  const define = (value: string) => scope.value(dialect.reals(vector), 'v', value);
  const defineIndex = (value: Index) => scope.value('int', 'at', String(value));
  const aheadAlong = (axis: number) => (axis === sizes.length - 1 ? ahead : 0);

  function indexOf({ strides, corner }: Grid, offset: number[]): Index {
    let distance = 0;
    const terms = strides.map((stride, axis) => {
      const step = (offset[axis] ?? 0) + aheadAlong(axis);
      let position = coordinates[axis]!;
      if (step === 0 || !checked.includes(axis)) distance += step * stride;
      else {
        const moved = plus(position, step);
        position = defineIndex(step < 0 ? `max(${moved}, 0)` : `min(${moved}, ${sizes[axis]! - 1})`);
      }
      const first = split(corner[axis]!);
      return times(plus(first.base ? `${position} - ${first.base}` : position, -first.offset), stride);
    });
    return plus(defineIndex(plus(...terms)), distance);
  }

  /** The vector that holds the point `step` along the row from x, and its lane. A row's last is moved back. */
  function holderOf(step: number): { start: number; lane: number } {
    const x = column ?? 0;
    const position = column === undefined ? step : clamp(x + step, width - 1);
    const aligned = Math.floor(position / vector) * vector;
    const start = column === undefined ? aligned : Math.min(aligned, width - vector);
    return { start: start - x, lane: position - start };
  }

  // Neighbours along a row are cut out of aligned vectors, which all taps share.
  function load(grid: Grid, [step = 0, ...others]: number[]): string {
    const vectorAt = (start: number) => define(loadVector(walk, grid, indexOf(grid, [start, ...others])));
    const isOutside = (lane: number) =>
      column !== undefined && clamp(column + step + lane, width - 1) !== column + step + lane;
    if (step % vector === 0 && !isOutside(0) && !isOutside(vector - 1)) return vectorAt(step);
    const lanes = repeat(vector, (index) => {
      if (border === 'zero' && isOutside(index)) return dialect.zero(1);
      const { start, lane } = holderOf(step + index);
      return dialect.lane(vectorAt(start), lane);
    });
    return define(dialect.vector(lanes));
  }

  const choose = (conditions: string[], value: string, otherwise: string) =>
    conditions.length === 0 ? value : define(`${conditions.join(' && ')} ? ${value} : ${otherwise}`);

  return {
    define,
    read(grid, offset = []) {
      const inside = checked.flatMap((axis) => {
        const [name, step] = [coordinates[axis]!, offset[axis] ?? 0];
        if (step === 0 || border !== 'zero') return [];
        return step < 0 ? `${name} >= ${-step}` : `${name} < ${sizes[axis]! - step}`;
      });
      return choose(inside, load(grid, offset), dialect.zero(vector));
    },
    unlessFixed(value, old) {
      if (border !== 'fixed' || (column === undefined && checked.length === 0)) return value;
      const kept = load(old, []);
      const moves = (lane: number) => column! + lane >= reach[0]! && column! + lane < width - reach[0]!;
      const mixed = () =>
        dialect.vector(repeat(vector, (lane) => dialect.lane(moves(lane) ? value : kept, lane)));
      const inside = checked.map((axis) => isInside(walk, axis, reach[axis]!));
      return choose(inside, column === undefined ? value : define(mixed()), kept);
    },
    prefetch(grid, offset) {
      if (column === undefined && checked.length === 0)
        scope.add(`PREFETCH(${grid.buffer.name}, ${indexOf(grid, offset)});`);
    },
    write(grid, value, onlyWithin) {
      const index = indexOf(grid, []);
      const lanes = Math.min(vector, width - (column ?? 0));
      const storeLane = (lane: number) =>
        dialect.store(grid.buffer, plus(index, lane), 1, dialect.lane(value, lane));
      const stores = lanes === vector ? storeVector(walk, grid, index, value) : repeat(lanes, storeLane);
      const within = onlyWithin?.map(([from, to], axis) => {
        const position = plus(coordinates[axis]!, aheadAlong(axis));
        return `${position} >= ${from} && ${position} < ${to}`;
      });
      scope.add(within ? block(`if (${within.join(' && ')})`, stores) : stores);
    },
  };
}
