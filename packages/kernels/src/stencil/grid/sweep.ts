// Loops over points, with the borders kept out of the way of the inside.
import { block, type Code, constant, loop, repeat } from '../../writer/code.ts';
import type { Axis } from '../../writer/dialect.ts';
import { type Index, plus, times } from '../../writer/indices.ts';
import { writeScope } from '../../writer/scope.ts';
import { roundUp } from '../../writer/sizes.ts';
import type { Walk } from './access.ts';
import { type Box, coordinates } from './layout.ts';
import { createPoint, isInside, type Place, type Point } from './point.ts';

/** Where one item's patches start along an axis. With no step, it has only the first. */
export interface Span {
  from: Index;
  to: Index;
  step?: Index;
}

/** For a group whose items share the part of a box that lies in the domain. */
export function sharedSpans({ dialect, sizes, group, patch }: Walk, box: Box): Span[] {
  return box.map(([from, to], axis) => {
    const own = group[axis] === 1 ? 0 : times(dialect.localId(axis as Axis), patch[axis]!);
    return {
      from: plus(`max(${from}, 0)`, own),
      to: `min(${to}, ${sizes[axis]})`,
      step: group[axis]! * patch[axis]!,
    };
  });
}

function along(name: string, { from, to, step }: Span, body: Code): Code {
  if (step === undefined) return [constant(name, from), block(`if (${name} < ${to})`, body)];
  return block(`for (int ${name} = ${from}; ${name} < ${to}; ${name} += ${step})`, body);
}

/** `if`, `else if` and `else`. The last case takes what is left, whatever its condition. */
function firstOf(cases: [condition: string, code: Code][]): Code {
  if (cases.length === 1) return cases[0]![1];
  return cases.map(([condition, code], index) => {
    const test = index === cases.length - 1 ? '' : `if (${condition})`;
    return block(index === 0 ? test : `else ${test}`.trim(), code);
  });
}

/**
 * Writes `compute`, whose reads go as far as `reach`, once for the inside, where nothing is checked and a patch
 * shares its loads, and once for the faces. Each vector that meets the end of a row gets a copy too, with its lanes
 * rearranged, so that short rows never fall back to scalars.
 */
export function forEachPoint(
  walk: Walk,
  spans: Span[],
  reach: number[],
  compute: (point: Point) => void,
): Code {
  const { sizes, patch, vector } = walk;
  const [width, last] = [sizes[0]!, sizes.length - 1];
  const unroll = last === 0 ? 1 : patch[last]!;
  const margins = reach.with(0, roundUp(reach[0]!, vector));
  const checked = [...reach.keys()].filter((axis) => reach[axis]! > 0 && (axis > 0 || vector === 1));
  const columns = vector === 1 ? [] : edgeColumns(width, vector, margins[0]!);
  const hasMiddle = columns.length * vector < width;
  const at = (...places: Place[]) =>
    writeScope((scope) => {
      for (const place of places) compute(createPoint(walk, reach, place, scope));
    });

  const slowest = coordinates[last]!;
  const conditions = [
    ...margins.flatMap((margin, axis) =>
      margin > 0 || (axis === 0 && columns.length > 0) ? isInside(walk, axis, margin, patch[axis]) : [],
    ),
    ...(unroll > 1 ? [`${slowest} + ${unroll} <= ${spans[last]!.to}`] : []),
  ];
  let inside = at(...repeat(unroll, (ahead) => ({ checked: [], ahead })));
  if (spans[0]!.step === vector && conditions.length > 0) {
    // An item that has the row to itself runs through its inside with no further test.
    const end = `min(${spans[0]!.to}, ${width - margins[0]! - vector + 1})`;
    inside = [block(`for (; x < ${end}; x += ${vector})`, inside), `x -= ${vector};`];
  }

  const edges = columns.map((column): [string, Code] => [`x == ${column}`, at({ column, checked })]);
  if (hasMiddle && (checked.length > 0 || unroll > 1)) edges.push(['', at({ checked })]);
  const range = { from: 'first', to: `min(first + ${unroll}, ${spans[last]!.to})` };
  const outside: [string, Code][] =
    unroll === 1 ? edges : [['', [constant('first', slowest), loop(slowest, range, firstOf(edges))]]];

  const body = firstOf(hasMiddle ? [[conditions.join(' && '), inside], ...outside] : outside);
  return spans.reduce((inner: Code, span, axis) => along(coordinates[axis]!, span, inner), body);
}

/** Where the vectors start that are not whole, or that lie within `margin` of an end of the row. */
function edgeColumns(width: number, vector: number, margin: number): number[] {
  const left = repeat(margin / vector, (index) => index * vector);
  const last = Math.floor((width - 1) / vector) * vector;
  const right = repeat(left.length + 1, (index) => last - index * vector).filter(
    (column) => column + vector + margin > width,
  );
  return [...new Set([...left, ...right])]
    .filter((column) => column >= 0 && column < width)
    .sort((a, b) => a - b);
}
