// Code for the vector of points at (x, y, z), where x is a multiple of the vector's width.
import { block, type Code, repeat } from '../../writer/code.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { type Index, plus, split, times } from '../../writer/indices.ts';
import { type Scope, writeScope } from '../../writer/scope.ts';
import { coordinates, type Domain, type Grid } from './layout.ts';

export interface Walk extends Domain {
  dialect: Dialect;
  vector: number;
}

/** Each method adds statements, and values are the names of vectors. */
export interface Point {
  /** Past the edge, a fixed border gives values that `unlessFixed` then drops. */
  read(grid: Grid, offset?: number[]): string;
  define(expression: string): string;
  /** `value`, or the point's old one where it lies in a fixed border. */
  unlessFixed(value: string, old: Grid): string;
  write(grid: Grid, value: string, options?: { streaming?: boolean; onlyIf?: string }): void;
}

/** What is known of the point while the source is written. */
interface Place {
  /** The value of x, for a vector that meets the end of a row. */
  column?: number;
  /** The axes along which a read may leave the domain, and so is checked at run time. */
  checked: number[];
}

const clamp = (value: number, most: number) => Math.max(0, Math.min(value, most));

/**
 * Writes `compute` once for the inside, where nothing is checked, and once for the faces. Each vector that meets
 * the end of a row gets a copy too, with its lanes rearranged, so that narrow grids never fall back to scalars.
 */
export function atPoint(walk: Walk, reach: number[], compute: (point: Point) => void): Code {
  const { sizes, vector } = walk;
  const reached = [...reach.keys()].filter((axis) => reach[axis]! > 0);
  const checked = reached.filter((axis) => axis > 0 || vector === 1);
  const columns = vector === 1 ? [] : edgeColumns(sizes[0]!, vector, reach[0]!);
  const hasMiddle = columns.length * vector < sizes[0]!;
  const conditions = columns.length > 0 && reach[0] === 0 ? [`x < ${columns[0]}`] : [];
  conditions.push(...reached.map((axis) => isInside(walk, axis, reach[axis]!)));

  const cases = [
    ...(hasMiddle ? [{ condition: conditions.join(' && '), place: { checked: [] } }] : []),
    ...columns.map((column) => ({ condition: `x == ${column}`, place: { column, checked } })),
    ...(hasMiddle && checked.length > 0 ? [{ condition: '', place: { checked } }] : []),
  ];
  return cases.map(({ condition, place }, index) => {
    const lines = writeScope((scope) => compute(createPoint(walk, reach, place, scope)));
    if (cases.length === 1) return lines;
    const test = index === cases.length - 1 ? '' : `if (${condition})`;
    return block(index === 0 ? test : `else ${test}`.trim(), lines);
  });
}

/** Where the vectors start that are not whole, or whose reads leave the row. */
function edgeColumns(width: number, vector: number, reach: number): number[] {
  const left = repeat(Math.ceil(reach / vector), (index) => index * vector);
  const last = Math.floor((width - 1) / vector) * vector;
  const right = repeat(left.length + 1, (index) => last - index * vector).filter(
    (column) => column + vector + reach > width,
  );
  return [...new Set([...left, ...right])]
    .filter((column) => column >= 0 && column < width)
    .sort((a, b) => a - b);
}

function isInside({ sizes, vector }: Walk, axis: number, reach: number): string {
  const name = coordinates[axis]!;
  return `${name} >= ${reach} && ${name} <= ${sizes[axis]! - reach - (axis === 0 ? vector : 1)}`;
}

function createPoint(walk: Walk, reach: number[], { column, checked }: Place, scope: Scope): Point {
  const { dialect, sizes, border, vector } = walk;
  const width = sizes[0]!;
  const define = (value: string) => scope.value(dialect.reals(vector), 'v', value);
  const defineIndex = (value: Index) => scope.value('int', 'at', String(value));
  const lanesOf = (lane: (position: number, index: number) => string) =>
    dialect.vector(repeat(vector, (index) => lane(column! + index, index)));

  function indexOf({ strides, corner }: Grid, offset: number[]): Index {
    let distance = 0;
    const terms = strides.map((stride, axis) => {
      const step = offset[axis] ?? 0;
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

  function load(grid: Grid, [step = 0, ...others]: number[]): string {
    const first = column === undefined ? undefined : clamp(column + step, width - vector);
    const shift = first === undefined ? step : first - column!;
    const loaded = define(dialect.load(grid.buffer, indexOf(grid, [shift, ...others]), vector));
    if (shift === step) return loaded;
    return define(
      lanesOf((position) => {
        const nearest = clamp(position + step, width - 1);
        const isZero = border === 'zero' && nearest !== position + step;
        return isZero ? dialect.zero(1) : dialect.lane(loaded, nearest - first!);
      }),
    );
  }

  return {
    define,
    read(grid, offset = []) {
      const value = load(grid, offset);
      const inside = checked.flatMap((axis) => {
        const [name, step] = [coordinates[axis]!, offset[axis] ?? 0];
        if (step === 0 || border !== 'zero') return [];
        return step < 0 ? `${name} >= ${-step}` : `${name} < ${sizes[axis]! - step}`;
      });
      return inside.length === 0
        ? value
        : define(`${inside.join(' && ')} ? ${value} : ${dialect.zero(vector)}`);
    },
    unlessFixed(value, old) {
      if (border !== 'fixed' || (column === undefined && checked.length === 0)) return value;
      const kept = load(old, []);
      const moves = (position: number) => position >= reach[0]! && position < width - reach[0]!;
      const inRow =
        column === undefined
          ? value
          : define(lanesOf((position, lane) => dialect.lane(moves(position) ? value : kept, lane)));
      const inside = checked.map((axis) => isInside(walk, axis, reach[axis]!));
      return inside.length === 0 ? inRow : define(`${inside.join(' && ')} ? ${inRow} : ${kept}`);
    },
    write(grid, value, { streaming, onlyIf } = {}) {
      const index = indexOf(grid, []);
      const lanes = Math.min(vector, width - (column ?? 0));
      const stores =
        lanes === vector
          ? (streaming ? dialect.streaming : dialect).store(grid.buffer, index, vector, value)
          : repeat(lanes, (lane) =>
              dialect.store(grid.buffer, plus(index, lane), 1, dialect.lane(value, lane)),
            );
      scope.add(onlyIf ? block(`if (${onlyIf})`, stores) : stores);
    },
  };
}
