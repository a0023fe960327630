import type { Point, Random, Space } from '@tunefarm/space';

export function pick<Item>(items: readonly Item[], random: Random): Item {
  return items[Math.floor(random() * items.length)]!;
}

export function withValue(point: Point, parameter: number, value: number): Point {
  const moved = point.slice();
  moved[parameter] = value;
  return moved;
}

const mostValuesPerParameter = 24;

/** The valid points that differ in one parameter. Of a long list of values, the adjacent ones and a sample. */
export function singleMoves(space: Space, point: Point, random: Random): Point[] {
  const moves: Point[] = [];
  space.parameters.forEach(({ values }, parameter) => {
    const current = point[parameter]!;
    const isLong = values.length > mostValuesPerParameter;
    for (const value of isLong ? someIndices(values.length, current, random) : values.keys()) {
      if (value === current) continue;
      const moved = withValue(point, parameter, value);
      if (space.contains(moved)) moves.push(moved);
    }
  });
  return moves;
}

function someIndices(length: number, current: number, random: Random): Set<number> {
  const indices = new Set<number>();
  for (let step = 1; step < length; step *= 4) {
    if (current - step >= 0) indices.add(current - step);
    if (current + step < length) indices.add(current + step);
  }
  for (let draw = 0; draw < mostValuesPerParameter / 2; draw++) indices.add(Math.floor(random() * length));
  return indices;
}

const attemptsPerMove = 8;

/**
 * A valid point that differs in up to `changes` parameters, if one is found soon.
 * Constraints tie parameters together, so some points can only be reached by changing several at once.
 */
export function randomMove(space: Space, point: Point, changes: number, random: Random): Point | undefined {
  const free = [...space.parameters.keys()].filter((index) => space.parameters[index]!.values.length > 1);
  if (free.length === 0) return undefined;
  for (let attempt = 0; attempt < attemptsPerMove; attempt++) {
    const moved = point.slice();
    for (let change = 0; change < changes; change++) {
      const parameter = pick(free, random);
      moved[parameter] = otherIndex(space.parameters[parameter]!.values.length, point[parameter]!, random);
    }
    if (space.contains(moved)) return moved;
  }
  return undefined;
}

/** Half of the time an adjacent index, else any other. */
function otherIndex(length: number, current: number, random: Random): number {
  const adjacent = current + (random() < 0.5 ? -1 : 1);
  if (random() < 0.5 && adjacent >= 0 && adjacent < length) return adjacent;
  return (current + 1 + Math.floor(random() * (length - 1))) % length;
}
