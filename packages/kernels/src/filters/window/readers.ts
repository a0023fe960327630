import type { PlanBuffer, PlanImage } from '@tunefarm/plan';
import { repeat } from '../../writer/code.ts';
import { isImage } from '../../writer/dialect.ts';
import { type Index, plus } from '../../writer/indices.ts';
import { loadRaw, loadWhole } from '../../writer/opencl.ts';
import type { Scope } from '../../writer/scope.ts';
import { numbersOf } from '../numbers.ts';
import type { Taps } from '../types.ts';
import type { Layout } from './layout.ts';
import { type Held, pixelAnywhere, pixelsOfRow, readTexel, texelElement } from './planes.ts';

/** The vector of pixels that starts `dx` right of the item's `x` and `dy` below its `y`, ready to compute with. */
export type Reader = (dx: number, dy: Index) => string;

/** `count` pixels from `dx` on, likewise. */
type Fetch = (dx: number, dy: Index, count: number) => string;

/** A part of a row that is fetched at once. */
interface Piece {
  dx: number;
  count: number;
}

/** The fewest vectors, none wider than `width`, that reach from `start` to just before `end`. */
function piecesOf(start: number, end: number, width: number): Piece[] {
  const pieces: Piece[] = [];
  for (let dx = start, count = width; dx < end; dx += count) {
    while (dx + count > end) count /= 2;
    pieces.push({ dx, count });
  }
  return pieces;
}

/** Fetches each piece once, and slides the window along them in registers. */
function slidingReader(scope: Scope, { arithmetic, width }: Layout, pieces: Piece[], fetch: Fetch): Reader {
  const numbers = numbersOf(arithmetic, width);
  const fetched = ({ dx, count }: Piece, dy: Index) =>
    scope.value(numbersOf(arithmetic, count).type, 'pixels', fetch(dx, dy, count));
  return (dx, dy) => {
    const whole = pieces.find((piece) => piece.dx === dx && piece.count === width);
    if (whole) return fetched(whole, dy);
    const lanes = repeat(width, (lane) => {
      const piece = pieces.findLast((each) => each.dx <= dx + lane)!;
      return numbersOf(arithmetic, piece.count).lane(fetched(piece, dy), dx + lane - piece.dx);
    });
    return scope.value(numbers.type, 'pixels', numbers.vector(lanes));
  };
}

function laneByLane({ arithmetic }: Layout, fetch: Fetch): Fetch {
  return (dx, dy, count) =>
    numbersOf(arithmetic, count).vector(repeat(count, (lane) => fetch(dx + lane, dy, 1)));
}

/** For memory in which every column that the item needs exists, so that it can be loaded in any way. */
export function uncheckedReader(scope: Scope, layout: Layout, columns: Taps, fetch: Fetch): Reader {
  const { arithmetic, width, load } = layout;
  if (load === 'shifted') {
    return (dx, dy) => scope.value(numbersOf(arithmetic, width).type, 'pixels', fetch(dx, dy, width));
  }
  const pieces = piecesOf(columns.from, columns.to + width, width);
  return slidingReader(scope, layout, pieces, load === 'scalar' ? laneByLane(layout, fetch) : fetch);
}

function bufferFetch(scope: Scope, layout: Layout, held: Held<PlanBuffer>): Fetch {
  const load = layout.load === 'shifted' ? loadWhole : loadRaw;
  return (dx, dy, count) =>
    numbersOf(layout.arithmetic, count).from(
      held.memory.type,
      pixelsOfRow(scope, held, plus('x', dx), plus('y', dy), count, load),
    );
}

/** For an item whose window lies between a buffer's left and right edges. */
export function interiorReader(scope: Scope, layout: Layout, columns: Taps, held: Held<PlanBuffer>): Reader {
  return uncheckedReader(scope, layout, columns, bufferFetch(scope, layout, held));
}

/** One pixel of a buffer or a one-channel image, at any coordinates, ready to compute with. */
export function checkedPixel(scope: Scope, { arithmetic }: Layout, held: Held, x: Index, y: Index): string {
  const { memory } = held;
  const scalar = numbersOf(arithmetic, 1);
  return isImage(memory)
    ? scalar.from(texelElement(memory), `${readTexel(scope, { ...held, memory }, x, y)}.x`)
    : scalar.from(memory.type, pixelAnywhere(scope, { ...held, memory }, x, y));
}

function checkedFetch(scope: Scope, layout: Layout, held: Held): Fetch {
  return laneByLane(layout, (dx, dy) => checkedPixel(scope, layout, held, plus('x', dx), plus('y', dy)));
}

export function checkedReader(scope: Scope, layout: Layout, { from, to }: Taps, held: Held): Reader {
  const pieces = piecesOf(from, to + layout.width, layout.width);
  return slidingReader(scope, layout, pieces, checkedFetch(scope, layout, held));
}

/** For an item at a buffer's edge whose own columns all exist: only those beside them need checks. */
export function haloReader(scope: Scope, layout: Layout, columns: Taps, held: Held<PlanBuffer>): Reader {
  const { width } = layout;
  const own = bufferFetch(scope, layout, held);
  const halo = checkedFetch(scope, layout, held);
  const pieces = [...piecesOf(columns.from, 0, width), ...piecesOf(0, width + columns.to, width)];
  return slidingReader(scope, layout, pieces, (dx, dy, count) => (dx === 0 ? own : halo)(dx, dy, count));
}

/** For an image with four neighbouring pixels in each texel. */
export function packedReader(scope: Scope, layout: Layout, columns: Taps, held: Held<PlanImage>): Reader {
  const element = texelElement(held.memory);
  const isAligned = layout.width % 4 === 0;
  const first = isAligned ? -held.margin : columns.from;
  const span = columns.to + layout.width - first;
  const start = scope.value('int', 'pixel', String(plus('x', held.margin + first)));
  const texel = (index: number, dy: Index) =>
    readTexel(scope, held, plus(`(${start} >> 2)`, index), plus('y', dy));

  // A narrower item may start anywhere in a texel, and picks its pixels out of two.
  function realigned(index: number, dy: Index): string {
    const lastTexel = Math.floor((span + 2) / 4);
    const lanes = scope.value('uint4', 'lanes', `(uint4)(${start} & 3) + (uint4)(0, 1, 2, 3)`);
    return `shuffle2(${texel(index, dy)}, ${texel(Math.min(index + 1, lastTexel), dy)}, ${lanes})`;
  }

  const pieces = repeat(Math.ceil(span / 4), (index) => ({ dx: first + 4 * index, count: 4 }));
  return slidingReader(scope, layout, pieces, (dx, dy) =>
    numbersOf(layout.arithmetic, 4).from(element, (isAligned ? texel : realigned)((dx - first) / 4, dy)),
  );
}
