import { InputError } from '@tunefarm/plan';
import type { Observation, Reading, Skipped } from './types.ts';
import {
  isObject,
  isTime,
  meanTime,
  millisecondsPer,
  prunedReason,
  toValue,
  verdictOf,
} from './vocabulary.ts';

export function readT4(document: Record<string, unknown>): Reading {
  const { results, metadata } = document;
  if (!Array.isArray(results)) throw new InputError('In a T4 file, "results" must be a list.');
  const configurations = results.flatMap((result: unknown) =>
    isObject(result) && isObject(result.configuration) ? [result.configuration] : [],
  );
  if (results.length > 0 && configurations.length === 0) {
    throw new InputError('None of its "results" has a "configuration", so it is not a T4 file.');
  }
  const parameters = [...new Set(configurations.flatMap(Object.keys))];
  const unit = isObject(metadata) && typeof metadata.timeunit === 'string' ? metadata.timeunit : '';
  const scale = unit === '' ? 1 : millisecondsPer(unit);
  if (scale === undefined) throw new InputError(`Its "timeunit" is "${unit}", which is not a unit of time.`);
  return {
    format: 't4',
    parameters,
    rows: results.map((result, index) => readResult(result, parameters, scale, `result ${index + 1}`)),
    warnings: [],
  };
}

function readResult(
  result: unknown,
  parameters: string[],
  scale: number,
  place: string,
): Observation | Skipped {
  if (!isObject(result) || !isObject(result.configuration)) return { skipped: 'no "configuration"', place };
  const { configuration, invalidity = 'correct' } = result;
  const missing = parameters.find((name) => !Object.hasOwn(configuration, name));
  if (missing !== undefined) return { skipped: `no value for "${missing}"`, place };
  const config = Object.fromEntries(parameters.map((name) => [name, toValue(configuration[name])]));

  const verdict = typeof invalidity === 'string' ? verdictOf(invalidity) : undefined;
  if (verdict === undefined) return { skipped: 'an unknown "invalidity"', place };
  if (verdict === 'pruned') return { skipped: prunedReason, place };
  if (verdict !== 'ok') return { config, outcome: verdict, timeMs: null };
  const timeMs = timeOf(result, scale);
  return timeMs === undefined
    ? { skipped: 'marked correct, but no time', place }
    : { config, outcome: 'ok', timeMs };
}

/** The objective may be a rate or an energy, so it counts only where its unit is one of time. */
function timeOf(
  { measurements, objectives, times }: Record<string, unknown>,
  scale: number,
): number | undefined {
  const names: unknown[] = ['time', ...(Array.isArray(objectives) ? objectives : []), 'TotalDuration'];
  const listed = Array.isArray(measurements) ? measurements.filter(isObject) : [];
  for (const name of names) {
    const measurement = listed.find((item) => item.name === name);
    if (!measurement || !isTime(measurement.value)) continue;
    const ownScale = typeof measurement.unit === 'string' ? millisecondsPer(measurement.unit) : undefined;
    if (ownScale !== undefined || name === 'time') return measurement.value * (ownScale ?? scale);
  }
  const mean = isObject(times) ? meanTime(times.runtimes) : undefined;
  return mean === undefined ? undefined : mean * scale;
}
