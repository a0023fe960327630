import { InputError } from '@tunefarm/plan';
import type { Observation, Reading, Skipped } from './types.ts';
import { isObject, isTime, meanTime, prunedReason, toValue, type Verdict, verdictOf } from './vocabulary.ts';

/** Every version has the fields that are read here, so `schema_version` is not consulted. */
export function readKernelTunerCache(document: Record<string, unknown>): Reading {
  const parameters = parameterNames(document);
  const { cache, device_name: device, kernel_name: kernel } = document;
  if (cache === undefined) throw new InputError('This Kernel Tuner cache has no "cache" with its entries.');
  if (!isObject(cache))
    throw new InputError('In a Kernel Tuner cache, "cache" must be an object of entries.');
  return {
    format: 'kernel-tuner',
    ...(typeof device === 'string' && device !== '' && { device }),
    ...(typeof kernel === 'string' && kernel !== '' && { kernel }),
    parameters,
    rows: Object.entries(cache).map(([key, entry]) => readEntry(entry, parameters, `entry "${key}"`)),
    warnings: [],
  };
}

function parameterNames({ tune_params_keys: keys, tune_params: lists }: Record<string, unknown>): string[] {
  if (Array.isArray(keys) && keys.length > 0 && keys.every((key) => typeof key === 'string')) {
    return [...new Set(keys)];
  }
  if (isObject(lists) && Object.keys(lists).length > 0) return Object.keys(lists);
  throw new InputError(
    'This Kernel Tuner cache names no parameters: it needs "tune_params_keys" or "tune_params".',
  );
}

function readEntry(entry: unknown, parameters: string[], place: string): Observation | Skipped {
  if (!isObject(entry)) return { skipped: 'not an object', place };
  const missing = parameters.find((name) => !Object.hasOwn(entry, name));
  if (missing !== undefined) return { skipped: `no value for "${missing}"`, place };
  const config = Object.fromEntries(parameters.map((name) => [name, toValue(entry[name])]));

  const failure = failureOf(entry, parameters);
  if (failure === 'pruned') return { skipped: prunedReason, place };
  if (failure) return { config, outcome: failure, timeMs: null };
  const timeMs = isTime(entry.time) ? entry.time : meanTime(entry.times);
  return timeMs === undefined
    ? { skipped: 'no time and no error', place }
    : { config, outcome: 'ok', timeMs };
}

/** New files have `__error__`. Older ones put the error's name in the objective, or 1e20 in the time. */
function failureOf(entry: Record<string, unknown>, parameters: string[]): Verdict | undefined {
  if (typeof entry.__error__ === 'string') return verdictOf(entry.__error__) ?? 'launch-error';
  for (const [name, value] of Object.entries(entry)) {
    const isError = typeof value === 'string' && /^(Invalid|Error|\w+Failed)Config$/.test(value);
    if (isError && !parameters.includes(name)) return verdictOf(value) ?? 'launch-error';
  }
  return typeof entry.time === 'number' && entry.time > 0 && !isTime(entry.time) ? 'launch-error' : undefined;
}
