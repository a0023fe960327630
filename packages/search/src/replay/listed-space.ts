import type { Config, Parameter, Point, Space, Value } from '@tunefarm/space';
import { type Key, keyFunction } from '../history.ts';

/** The space of exactly these configs. They all have the same parameters; a repeated one counts once. */
export function listedSpace(configs: readonly Config[]): Space {
  const parameters: Parameter[] = Object.keys(configs[0] ?? {}).map((name) => ({
    name,
    values: [...new Set(configs.map((config) => config[name]!))].sort(compareValues),
  }));
  const indices = parameters.map(({ values }) => new Map(values.map((value, index) => [value, index])));
  const cartesian = parameters.reduce((product, { values }) => product * values.length, 1);
  const keyOf = keyFunction({ parameters, cartesian });

  function pointOf(config: Config): Point | undefined {
    const point = parameters.map(({ name }, parameter) => indices[parameter]!.get(config[name]!) ?? -1);
    return point.includes(-1) ? undefined : point;
  }

  const listed = new Map<Key, Point>();
  for (const config of configs) {
    const point = pointOf(config)!;
    listed.set(keyOf(point), point);
  }
  // Sorted, so that the order of a file's rows, which may be by time, tells a strategy nothing.
  const points = [...listed.values()].sort(comparePoints);

  return {
    parameters,
    cartesian,
    size: points.length,
    funnel: () => [{ text: 'is in the recording', class: 'algorithm', pruned: cartesian - points.length }],
    pointAt: (rank) => points[rank]!,
    contains: (point) => listed.has(keyOf(point)),
    sample: (random) => points[Math.floor(random() * points.length)]!,
    configOf: (point) =>
      Object.fromEntries(parameters.map(({ name, values }, parameter) => [name, values[point[parameter]!]!])),
    pointOf,
  };
}

function compareValues(a: Value, b: Value): number {
  if (typeof a !== typeof b) return typeof a < typeof b ? -1 : 1;
  return a < b ? -1 : 1;
}

function comparePoints(a: Point, b: Point): number {
  const parameter = a.findIndex((value, index) => value !== b[index]);
  return a[parameter]! - b[parameter]!;
}
