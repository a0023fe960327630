// What JSON formats say beside their times. None of it is needed, so what is malformed is passed over.
import { type Config, InputError, type Problem } from '@tunefarm/plan';
import { spaceLimits } from '@tunefarm/space';
import type { JsonObject, Skipped } from './types.ts';
import { isObject, isTime, toValue } from './vocabulary.ts';

export const speedName = 'GFLOP/s';
const mostSamples = 10_000;

export function textOf(value: unknown): string | undefined {
  return (typeof value === 'string' && value.trim()) || undefined;
}

/** CLBlast writes most numbers as text, and so do some scripts. */
export function numberIn(value: unknown): unknown {
  return typeof value === 'string' && /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(value) ? Number(value) : value;
}

export function durationOf(value: unknown, scale = 1): number | undefined {
  const number = numberIn(value);
  return isTime(number) ? number * scale : undefined;
}

export function samplesOf(value: unknown, scale = 1): number[] | undefined {
  const samples = (Array.isArray(value) ? value : [])
    .slice(0, mostSamples)
    .map((each) => durationOf(each, scale));
  return samples.length > 0 && samples.every((sample) => sample !== undefined) ? samples : undefined;
}

export function measurementsOf(entries: [unknown, unknown][]): Record<string, number> | undefined {
  const figures = entries.filter(([name, value]) => typeof name === 'string' && Number.isFinite(value));
  return figures.length > 0 ? Object.fromEntries(figures) : undefined;
}

/** Python writes a space for the T, and KTT writes UTC for the Z. A time with no zone is taken for UTC. */
export function momentOf(value: unknown): string | undefined {
  const [, day, time, offset = 'Z'] =
    /^([12]\d{3}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d+)?)(?:Z| UTC|([+-]\d\d:?\d\d))?$/.exec(
      textOf(value) ?? '',
    ) ?? [];
  const moment = day === undefined ? Number.NaN : Date.parse(`${day}T${time}${offset}`);
  return Number.isNaN(moment) ? undefined : new Date(moment).toISOString();
}

export function problemOf(value: unknown): Problem | undefined {
  if (!isObject(value)) return undefined;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, toValue(item)]));
}

/** Kernel Tuner's problem has up to three sizes and no names. */
export function problemOfSizes(value: unknown): Problem | undefined {
  const sizes = [value].flat().map(numberIn);
  if (sizes.length === 0 || sizes.length > 3 || !sizes.every(Number.isFinite)) return undefined;
  return Object.fromEntries(
    sizes.map((size, axis) => [sizes.length === 1 ? 'size' : `size_${'xyz'[axis]}`, Number(size)]),
  );
}

export function requireFewParameters(count: number): void {
  if (count > spaceLimits.parameters)
    throw new InputError(`It has ${count} parameters, and the limit is ${spaceLimits.parameters}.`);
}

/** Every name that some config has. */
export function parametersOf(configs: JsonObject[]): string[] {
  const names = new Set<string>();
  for (const config of configs) for (const name of Object.keys(config)) names.add(name);
  requireFewParameters(names.size);
  return [...names];
}

export function configOf(
  values: JsonObject,
  parameters: string[],
  place: string,
): { config: Config } | Skipped {
  const missing = parameters.find((name) => !Object.hasOwn(values, name));
  if (missing !== undefined) return { skipped: `no value for "${missing}"`, place };
  return { config: Object.fromEntries(parameters.map((name) => [name, toValue(values[name])])) };
}
