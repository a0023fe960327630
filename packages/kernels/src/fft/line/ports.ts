import type { PlanBuffer } from '@tunefarm/plan';
import { repeat } from '../../writer/code.ts';
import { isImage, type Memory } from '../../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../../writer/indices.ts';
import type { Algebra, Complex } from './butterfly.ts';

/** `count` matrices of complex points, one below another. An image has two points in each texel. */
export interface Matrices<M extends Memory = Memory> {
  memory: M;
  count: number;
  rows: number;
  columns: number;
}

/** The rows of some matrices, or their columns, numbered through all of them. */
export type Lines = ({ along: 'rows' } & Matrices) | ({ along: 'columns' } & Matrices<PlanBuffer>);

export const lengthOf = (lines: Lines): number => (lines.along === 'rows' ? lines.columns : lines.rows);
export const lineCount = (lines: Lines): number => lines.count * lines[lines.along];

/** Moves `points` neighbouring points at a time between memory and registers, with a line in each lane. */
export interface Port {
  points: number;
  read(index: Index): Complex[];
  write(index: Index, values: Complex[]): void;
}

const partsOf = (points: Complex[]) => points.flatMap(({ re, im }) => [re, im]);
const pointsFrom = (parts: string[]) =>
  repeat(parts.length / 2, (index): Complex => ({ re: parts[2 * index]!, im: parts[2 * index + 1]! }));

/** One row, `points` at a time. In an image, that must be an even number. */
export function rowPort(
  algebra: Omit<Algebra, 'lanes'>,
  matrices: Matrices,
  row: Index,
  points: number,
): Port {
  const { dialect, scope } = algebra;
  const { memory, columns } = matrices;
  const width = isImage(memory) ? 4 : 2 * points;
  const vectors = (2 * points) / width;
  const element = (index: Index) => times(plus(times(row, columns), index), 2);
  const texel = (index: Index, vector: number) => plus(quotient(index, 2), vector);
  return {
    points,
    read(index) {
      const parts = repeat(vectors, (vector) => {
        const load = isImage(memory)
          ? dialect.readTexel(memory, texel(index, vector), row)
          : dialect.load(memory, element(index), width);
        const loaded = scope.value(dialect.reals(width), 'points', load);
        return repeat(width, (lane) => dialect.lane(loaded, lane));
      });
      return pointsFrom(parts.flat());
    },
    write(index, values) {
      for (let vector = 0; vector < vectors; vector++) {
        const value = dialect.vector(partsOf(values).slice(vector * width, (vector + 1) * width));
        scope.add(
          isImage(memory)
            ? dialect.writeTexel(memory, texel(index, vector), row, value)
            : dialect.store(memory, element(index), width, value),
        );
      }
    },
  };
}

/** All the even lanes of these vectors, and then all the odd ones. */
function unzipped({ dialect, scope, lanes }: Algebra, vectors: string[]): string[] {
  const type = dialect.reals(lanes);
  return ['even', 'odd'].flatMap((half) =>
    repeat(vectors.length / 2, (pair) =>
      scope.value(type, half, `(${type})(${vectors[2 * pair]}.${half}, ${vectors[2 * pair + 1]}.${half})`),
    ),
  );
}

/** Unzipping moves one bit of the lane's number into the vector's. Once for each bit is a transposition. */
function transposedSquare(algebra: Algebra, vectors: string[]): string[] {
  let square = vectors;
  for (let bit = 1; bit < algebra.lanes; bit *= 2) square = unzipped(algebra, square);
  return square;
}

/** Neighbouring rows: a vector from each, transposed in registers. Lanes past the last row repeat it. */
function rowsPort(algebra: Algebra, lines: Lines, buffer: PlanBuffer, first: Index): Port {
  const { dialect, scope, lanes } = algebra;
  const total = lineCount(lines);
  const alwaysExists = (lane: number) => lane < (total % lanes || lanes);
  const element = (row: Index, index: Index) => times(plus(times(row, lines.columns), index), 2);
  return {
    points: lanes / 2,
    read(index) {
      const rows = repeat(lanes, (lane) => {
        const row = alwaysExists(lane) ? plus(first, lane) : `min(${plus(first, lane)}, ${total - 1})`;
        return scope.value(dialect.reals(lanes), 'row', dialect.load(buffer, element(row, index), lanes));
      });
      return pointsFrom(transposedSquare(algebra, rows));
    },
    write(index, values) {
      transposedSquare(algebra, partsOf(values)).forEach((row, lane) => {
        const store = dialect.store(buffer, element(plus(first, lane), index), lanes, row);
        scope.add(alwaysExists(lane) ? store : `if (${first} < ${total - lane}) ${store}`);
      });
    },
  };
}

/** Neighbouring columns, whose points lie side by side already. The lanes must divide a row. */
function columnsPort(algebra: Algebra, { memory, rows, columns }: Matrices<PlanBuffer>, first: Index): Port {
  const { dialect, scope, lanes } = algebra;
  const top = plus(times(`(${quotient(first, columns)})`, rows * columns), remainder(first, columns));
  const element = (index: Index) => times(plus(top, times(index, columns)), 2);
  const width = Math.max(lanes, 2);
  const offsets = repeat((2 * lanes) / width, (vector) => vector * width);
  return {
    points: 1,
    read(index) {
      const loaded = offsets.map((offset) =>
        scope.value(
          dialect.reals(width),
          'points',
          dialect.load(memory, plus(element(index), offset), width),
        ),
      );
      return pointsFrom(
        lanes === 1 ? [0, 1].map((lane) => dialect.lane(loaded[0]!, lane)) : unzipped(algebra, loaded),
      );
    },
    write(index, values) {
      const parts = partsOf(values);
      const zipped =
        lanes === 1 ? parts : repeat(lanes, (lane) => parts.map((part) => dialect.lane(part, lane))).flat();
      for (const offset of offsets) {
        const value = dialect.vector(zipped.slice(offset, offset + width));
        scope.add(dialect.store(memory, plus(element(index), offset), width, value));
      }
    },
  };
}

/** For the lines from `first` on. Images are read only with one lane. */
export function portOf(algebra: Algebra, lines: Lines, first: Index): Port {
  if (lines.along === 'columns') return columnsPort(algebra, lines, first);
  if (isImage(lines.memory)) return rowPort(algebra, lines, first, 2);
  return algebra.lanes === 1
    ? rowPort(algebra, lines, first, 1)
    : rowsPort(algebra, lines, lines.memory, first);
}
