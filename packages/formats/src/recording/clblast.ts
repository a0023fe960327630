// What CLBlast's tuners write. They list only the variants that passed, each with one time.
import { InputError, type Problem } from '@tunefarm/plan';
import { configOf, durationOf, numberIn, parametersOf, textOf } from './facts.ts';
import type { JsonFormat, JsonObject, Observation, Reading, Skipped } from './types.ts';
import { isObject, toValue } from './vocabulary.ts';

export const clblastResults: JsonFormat = {
  recognises: (document) =>
    ['kernel_family', 'best_kernel', 'clblast_device_name'].some((key) => key in document),
  read: readClblast,
};

function readClblast(document: JsonObject): Reading {
  const { results } = document;
  if (!Array.isArray(results)) throw new InputError(`In CLBlast's tuner JSON, "results" must be a list.`);
  const objects = results.filter(isObject);
  const kernel = textOf(objects[0]?.kernel) ?? textOf(document.best_kernel) ?? textOf(document.kernel_family);
  const isOwn = (result: JsonObject) => (textOf(result.kernel) ?? kernel) === kernel;
  const parameters = parametersOf(
    objects
      .filter(isOwn)
      .map((result) => result.parameters)
      .filter(isObject),
  );

  function readResult(result: unknown, index: number): Observation | Skipped {
    const place = `result ${index + 1}`;
    if (!isObject(result) || !isObject(result.parameters)) return { skipped: 'no "parameters"', place };
    if (!isOwn(result)) return { skipped: `of another kernel than ${kernel}`, place };
    const found = configOf(result.parameters, parameters, place);
    if ('skipped' in found) return found;
    const timeMs = durationOf(result.time);
    return timeMs ? { ...found, outcome: 'ok', timeMs } : { skipped: 'no time above zero', place };
  }

  return {
    device: textOf(document.device) ?? textOf(document.clblast_device_name),
    cVersion: textOf(document.clblast_device_architecture),
    kernel,
    problem: problemOf(document),
    parameters,
    rows: results.map(readResult),
    warnings: [],
  };
}

function problemOf(document: JsonObject): Problem {
  const entries = Object.entries(document).filter(([key]) => key.startsWith('arg_') || key === 'precision');
  return Object.fromEntries(
    entries.map(([key, value]) => [key.replace('arg_', ''), toValue(numberIn(value))]),
  );
}
