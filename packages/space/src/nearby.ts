import type { Config, Value } from '@tunefarm/plan';
import { factorsOf } from './diagram/listed.ts';
import { hasPath } from './diagram/walk.ts';
import type { Layer, Point, Space } from './types.ts';

/** The valid points that differ from this one in exactly one parameter. It need not be valid itself. */
export function neighbours(space: Space, point: Point): Point[] {
  const found: Point[] = [];
  const trial = [...point];
  for (const [at, { values }] of space.parameters.entries()) {
    for (let choice = 0; choice < values.length; choice++) {
      trial[at] = choice;
      if (choice !== point[at] && space.contains(trial)) found.push([...trial]);
    }
    trial[at] = point[at]!;
  }
  return found;
}

/**
 * The valid point that changes the config least, or undefined in an empty space. The config may lack
 * parameters, which then take their earliest values that fit, and may hold values that are not listed.
 */
export function nearestValid(space: Space, config: Config): Point | undefined {
  if (space.size === 0) return undefined;
  const costs = space.parameters.map(({ name, values }) =>
    values.map((value, index) =>
      Object.hasOwn(config, name) ? distance(config[name]!, value) : index * 1e-9,
    ),
  );
  const point = costs.map((row) => row.indexOf(row.reduce((a, b) => Math.min(a, b))));
  for (const layers of factorsOf(space)) if (!hasPath(layers, point)) writeCheapest(layers, costs, point);
  return point;
}

// Any change costs something; beyond that, sizes differ by their ratio, so each doubling costs the same.
function distance(wanted: Value, value: Value): number {
  if (typeof wanted === 'string' || typeof value === 'string')
    return String(wanted) === String(value) ? 0 : 1.5;
  const scale = (number: number) => Math.asinh(2 * number) / Math.LN2;
  return Number(wanted) === Number(value) ? 0 : 0.5 + Math.abs(scale(Number(wanted)) - scale(Number(value)));
}

/** The shortest path through a factor. */
function writeCheapest(layers: readonly Layer[], costs: readonly number[][], point: number[]): void {
  const cheapestEdges: Int32Array[] = [];
  let below = Float64Array.of(0);
  for (const { parameter, firstEdges, choices, targets, counts } of layers.toReversed()) {
    const own = costs[parameter]!;
    const least = new Float64Array(counts.length).fill(Number.POSITIVE_INFINITY);
    const edges = new Int32Array(counts.length);
    for (let node = 0; node < counts.length; node++) {
      if (counts[node] === 0) continue;
      for (let edge = firstEdges[node]!; edge < firstEdges[node + 1]!; edge++) {
        const cost = own[choices[edge]!]! + below[targets[edge]!]!;
        if (cost >= least[node]!) continue;
        least[node] = cost;
        edges[node] = edge;
      }
    }
    cheapestEdges.unshift(edges);
    below = least;
  }
  let node = 0;
  for (const [level, { parameter, choices, targets }] of layers.entries()) {
    const edge = cheapestEdges[level]![node]!;
    point[parameter] = choices[edge]!;
    node = targets[edge]!;
  }
}
