import { InputError, outcomes, type Value } from '@tunefarm/plan';
import {
  configOf,
  durationOf,
  measurementsOf,
  momentOf,
  problemOf,
  problemOfSizes,
  requireFewParameters,
  samplesOf,
  speedName,
  textOf,
} from './facts.ts';
import type { JsonFormat, JsonObject, Observation, Reading, Skipped, Trials } from './types.ts';
import { isObject, isTime, meanTime, prunedReason, toValue, verdictOf } from './vocabulary.ts';

export const kernelTunerCache: JsonFormat = {
  recognises: (document) => ['cache', 'tune_params_keys', 'tune_params'].some((key) => key in document),
  read: readCache,
};

/** The fields of an entry that are neither parameters nor measurements. The last two are our own. */
const entryFields = new Set([
  ...['time', 'times', 'timestamp', '__error__'],
  ...['compile_time', 'verification_time', 'benchmark_time', 'strategy_time', 'framework_time'],
  ...['tunefarm_outcome', 'tunefarm_message'],
]);

/** Every version has the fields that are read here, so `schema_version` is not consulted. */
function readCache(document: JsonObject): Reading {
  const parameters = parameterNames(document);
  requireFewParameters(parameters.length);
  const { cache, tune_params: lists } = document;
  if (cache === undefined) throw new InputError('This Kernel Tuner cache has no "cache" with its entries.');
  if (!isObject(cache))
    throw new InputError('In a Kernel Tuner cache, "cache" must be an object of entries.');
  const choices = Object.entries(isObject(lists) ? lists : {}).map(([name, values]): [string, Value[]] => [
    name,
    Array.isArray(values) ? values.map(toValue) : [],
  ]);
  return {
    device: textOf(document.device_name),
    kernel: textOf(document.kernel_name),
    problem: problemOf(document.tunefarm_problem) ?? problemOfSizes(document.problem_size),
    parameters,
    choices: new Map(choices),
    rows: Object.entries(cache).map(([key, entry]) => readEntry(entry, parameters, `entry "${key}"`)),
    warnings: [],
  };
}

function parameterNames({ tune_params_keys: keys, tune_params: lists }: JsonObject): string[] {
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
  const found = configOf(entry, parameters, place);
  if ('skipped' in found) return found;
  const { config } = found;
  const others = Object.entries(entry).filter(([name]) => !Object.hasOwn(config, name));
  const buildMs = durationOf(entry.compile_time);
  const finishedAt = momentOf(entry.timestamp);

  const error = errorOf(entry, others);
  if (error !== undefined) {
    const verdict = outcomes.find((outcome) => outcome === entry.tunefarm_outcome) ?? verdictOf(error);
    if (verdict === 'pruned') return { skipped: prunedReason, place };
    const outcome = verdict === undefined || verdict === 'ok' ? 'launch-error' : verdict;
    return {
      config,
      buildMs,
      finishedAt,
      outcome,
      timeMs: null,
      message: textOf(entry.tunefarm_message) ?? error,
    };
  }
  const samples = samplesOf(entry.times);
  const timeMs = durationOf(entry.time) ?? meanTime(samples);
  if (timeMs === undefined) return { skipped: 'no time and no error', place };
  const measurements = measurementsOf(others.filter(([name]) => !entryFields.has(name)));
  return { config, buildMs, finishedAt, outcome: 'ok', timeMs, samples, measurements };
}

/** New files have `__error__`. Older ones put the error's name in the objective, or 1e20 in the time. */
function errorOf({ __error__: error, time }: JsonObject, fields: [string, unknown][]): string | undefined {
  if (typeof error === 'string') return error;
  for (const [, value] of fields) {
    if (typeof value === 'string' && /^(Invalid|Error|\w+Failed)Config$/.test(value)) return value;
  }
  return typeof time === 'number' && time > 1 && !isTime(time) ? 'ErrorConfig' : undefined;
}

const pythonText = (value: Value) => (value === true ? 'True' : value === false ? 'False' : String(value));

/** Kernel Tuner needs "cache" to come last, and takes a file that does not end in `}\n}` for an open one. */
export function writeKernelTunerCache({
  device,
  kernel,
  problem,
  flops,
  choices,
  observations,
}: Trials): string {
  const parameters = [...choices.keys()];
  const taken = parameters.find((name) => entryFields.has(name));
  if (taken)
    throw new InputError(`A Kernel Tuner cache cannot have a parameter named "${taken}". Export T4.`);
  const keys = new Set<string>();
  const entries = observations.map((observation) => {
    const key = parameters.map((name) => pythonText(observation.config[name]!)).join();
    if (keys.has(key)) throw new InputError(`Two configs would have the key "${key}" in a cache. Export T4.`);
    keys.add(key);
    return `${JSON.stringify(key)}: ${JSON.stringify(entryOf(observation, flops))}`;
  });
  const head = {
    schema_version: '1.0.0',
    device_name: device,
    kernel_name: kernel,
    problem_size: Object.values(problem).filter(Number.isInteger),
    tunefarm_problem: problem,
    tune_params_keys: parameters,
    tune_params: Object.fromEntries(choices),
    objective: 'time',
  };
  const fields = Object.entries(head).map(([name, value]) => `"${name}": ${JSON.stringify(value)},\n`);
  return `{\n${fields.join('')}"cache": {\n${entries.join(',\n')}\n}\n}`;
}

function entryOf(trial: Trials['observations'][number], flops: number | null): JsonObject {
  const { config, outcome, timeMs, samples, measurements, message } = trial;
  const error = outcome === 'compile-error' ? 'CompilationFailedConfig' : 'RuntimeFailedConfig';
  const result =
    timeMs === null
      ? { time: error, __error__: error, tunefarm_outcome: outcome, tunefarm_message: message }
      : { time: timeMs, times: samples ?? [timeMs] };
  return {
    ...measurements,
    ...(flops && timeMs && { [speedName]: flops / timeMs / 1e6 }),
    ...config,
    ...result,
    compile_time: trial.buildMs ?? 0,
    verification_time: 0,
    benchmark_time: (samples ?? []).reduce((sum, sample) => sum + sample, 0),
    strategy_time: 0,
    framework_time: 0,
    timestamp: trial.finishedAt.replace('Z', '+00:00'),
  };
}
