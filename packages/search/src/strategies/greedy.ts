import type { Point, Space } from '@tunefarm/space';
import type { Key } from '../history.ts';
import { withValue } from '../moves.ts';
import type { Strategy } from './types.ts';

/** After the dynamic tiling of Afonso, Acosta and Almeida, with halving too, and with restarts. */
export const greedy: Strategy = {
  description: 'Doubles or halves one parameter at a time, moves on a gain, and restarts at a local minimum.',
  sharing: 'even',
  begin({ history, random }) {
    const visited = new Set<Key>();
    let centre: Point | undefined;
    const timeOf = (point: Point) => history.resultOf(point)?.timeMs ?? Number.POSITIVE_INFINITY;

    function descend(from: Point): Point {
      visited.add(history.keyOf(from));
      const faster = steps(history.space, from).find((step) => timeOf(step) < timeOf(from));
      return faster ? descend(faster) : from;
    }

    return {
      propose() {
        // A late result can beat the climb that is under way.
        const best = history.ranking[0]?.point;
        if (best && !visited.has(history.keyOf(best))) centre = best;
        centre ??= history.pending()[0];
        if (centre) {
          centre = descend(centre);
          const step = steps(history.space, centre).find((point) => !history.wasAsked(point));
          if (step) return step;
        }
        centre = history.sampleUnasked(random);
        return centre;
      },
    };
  },
};

/** The valid points with one number doubled, then those with one halved or another choice made. */
function steps(space: Space, point: Point): Point[] {
  const upward: Point[] = [];
  const others: Point[] = [];
  space.parameters.forEach(({ values }, parameter) => {
    const current = values[point[parameter]!];
    const moves = values
      .map((value, index) => ({ value, point: withValue(point, parameter, index) }))
      .filter((move) => move.value !== current && space.contains(move.point));
    if (typeof current !== 'number') {
      others.push(...moves.map((move) => move.point));
      return;
    }
    const larger = moves.filter((move) => Number(move.value) > current);
    const smaller = moves.filter((move) => Number(move.value) < current);
    upward.push(...closest(larger, current * 2));
    others.push(...closest(smaller, current / 2));
    others.push(...moves.filter((move) => Number.isNaN(Number(move.value))).map((move) => move.point));
  });
  return [...upward, ...others];
}

function closest(moves: { value: unknown; point: Point }[], target: number): Point[] {
  const gap = (move: { value: unknown }) => Math.abs(Number(move.value) - target);
  return moves
    .toSorted((a, b) => gap(a) - gap(b))
    .slice(0, 1)
    .map((move) => move.point);
}
