import type { Point, Space, Value } from '@tunefarm/space';
import { type Key, keyFunction, type Result, usableTime } from '../history.ts';
import type { Prior } from '../types.ts';

export interface Placement {
  /** One per point. The points may be pruned in this space; they still say what lies near them. */
  results: Result[];
  /** The results whose configs had every value just as this space has it. */
  exact: Map<Key, Result>;
}

/** Puts a prior's configs on this space's grid. A number that the space lacks moves to the nearest that it has. */
export function place(prior: Prior, space: Space): Placement {
  const keyOf = keyFunction(space);
  const { parameters } = space;
  const finders = parameters.map(({ values }) => indexFinder(values));
  const exact = new Map<Key, Result>();
  const moved = new Map<Key, Result>();
  for (const { config, timeMs } of prior.observations) {
    const values = parameters.map(({ name }) => (Object.hasOwn(config, name) ? config[name] : undefined));
    const point: Point = values.map((value, parameter) => finders[parameter]!(value));
    if (point.includes(-1) || values.every((value) => value === undefined)) continue;
    const isExact = parameters.every(
      (parameter, index) =>
        parameter.values.length === 1 || parameter.values[point[index]!] === values[index],
    );
    keepFaster(isExact ? exact : moved, keyOf(point), { point, timeMs: usableTime(timeMs) });
  }
  return { results: [...new Map([...moved, ...exact]).values()], exact };
}

function keepFaster(results: Map<Key, Result>, key: Key, result: Result): void {
  const knownMs = results.get(key)?.timeMs ?? null;
  if (knownMs === null || (result.timeMs !== null && result.timeMs < knownMs)) results.set(key, result);
}

/** -1 for a choice that has no counterpart. A parameter that the prior lacks takes its first value. */
function indexFinder(values: readonly Value[]): (value: Value | undefined) => number {
  const known = new Map<Value | undefined, number>(values.map((value, index) => [value, index]));
  known.set(undefined, 0);
  return (value) => {
    if (!known.has(value)) known.set(value, values.length === 1 ? 0 : nearestNumber(values, value));
    return known.get(value)!;
  };
}

function nearestNumber(values: readonly Value[], wanted: Value | undefined): number {
  if (typeof wanted === 'string') return -1;
  // Like a logarithm, but defined at zero. A file may have 0 and 1 where the space has booleans.
  const gaps = values.map((value) =>
    typeof value === 'string'
      ? Number.POSITIVE_INFINITY
      : Math.abs(Math.asinh(Number(value)) - Math.asinh(Number(wanted))),
  );
  const least = gaps.reduce((a, b) => Math.min(a, b));
  return Number.isFinite(least) ? gaps.indexOf(least) : -1;
}
