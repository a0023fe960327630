import type { Grouping } from '@tunefarm/db';
import { didYouMean, InputError, type Parameter, type Value } from '@tunefarm/plan';

/** A parameter, or the product of two. With no names it has one class, which holds every trial. */
export interface Axis extends Grouping {
  names: string[];
  /** What each class stands for. Numbers rise; other values keep their declared order. */
  values: Value[];
}

const mostCombinations = 100_000;

/** Where a config with these values for the axis's parameters lies on it. */
export function axisValue(factors: Value[]): Value {
  if (factors.length < 2) return factors[0] ?? 'all';
  // Rounded, so that 0.1 × 3 and 0.3 × 1 are one value.
  return Number((Number(factors[0]) * Number(factors[1])).toPrecision(15));
}

export function makeAxis(parameters: readonly Parameter[], names: string[]): Axis {
  const known = parameters.map(({ name }) => name);
  const places = names.map((name) => {
    if (known.includes(name)) return known.indexOf(name);
    throw new InputError(`There is no parameter "${name}".${didYouMean(name, known)}`);
  });
  const lists = places.map((place) => parameters[place]!.values);
  const numeric = lists.flat().every((value) => typeof value === 'number');
  if (names.length > 1 && (!numeric || names[0] === names[1]))
    throw new InputError(
      `${names.join(' × ')} is no axis: a product needs two different numeric parameters.`,
    );
  if (names.length > 1 && lists[0]!.length * lists[1]!.length > mostCombinations)
    throw new InputError(`${names.join(' × ')} has too many values for an axis.`);

  const combinations = lists
    .reduce<Value[][]>(
      (starts, list) => starts.flatMap((start) => list.map((next) => [...start, next])),
      [[]],
    )
    .map(axisValue);
  const values = [...new Set(combinations)];
  if (numeric) values.sort((a, b) => Number(a) - Number(b));
  const classOfValue = new Map(values.map((value, index) => [value, index]));
  return {
    names,
    values,
    parameters: places.map((place, index) => ({ place, size: lists[index]!.length })),
    classes: combinations.map((value) => classOfValue.get(value)!),
  };
}
