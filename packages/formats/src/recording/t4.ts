import { InputError, type Outcome, outcomes } from '@tunefarm/plan';
import {
  configOf,
  durationOf,
  measurementsOf,
  momentOf,
  parametersOf,
  problemOf,
  samplesOf,
  speedName,
  textOf,
} from './facts.ts';
import type { JsonFormat, JsonObject, Observation, Reading, Skipped, Trials } from './types.ts';
import { isObject, meanTime, millisecondsPer, prunedReason, verdictOf } from './vocabulary.ts';

export const t4Results: JsonFormat = { recognises: (document) => 'results' in document, read: readT4 };

function readT4({ results, metadata }: JsonObject): Reading {
  if (!Array.isArray(results)) throw new InputError('In a T4 file, "results" must be a list.');
  const configurations = results.flatMap((result: unknown) =>
    isObject(result) && isObject(result.configuration) ? [result.configuration] : [],
  );
  if (results.length > 0 && configurations.length === 0) {
    throw new InputError('None of its "results" has a "configuration", so it is not a T4 file.');
  }
  const parameters = parametersOf(configurations);
  const about = isObject(metadata) ? metadata : {};
  const unit = textOf(about.timeunit);
  const scale = unit === undefined ? undefined : millisecondsPer(unit);
  if (unit !== undefined && scale === undefined)
    throw new InputError(`Its "timeunit" is "${unit}", which is not a unit of time.`);
  return {
    device: textOf(about.device_name),
    kernel: textOf(about.kernel_name),
    problem: problemOf(about.problem),
    parameters,
    rows: results.map((result, index) => readResult(result, parameters, scale, `result ${index + 1}`)),
    warnings: [],
  };
}

const unitOf = ({ unit }: JsonObject) => (typeof unit === 'string' ? millisecondsPer(unit) : undefined);

function readResult(
  result: unknown,
  parameters: string[],
  fileScale: number | undefined,
  place: string,
): Observation | Skipped {
  if (!isObject(result) || !isObject(result.configuration)) return { skipped: 'no "configuration"', place };
  const found = configOf(result.configuration, parameters, place);
  if ('skipped' in found) return found;
  const { invalidity = 'correct' } = result;
  const verdict = typeof invalidity === 'string' ? verdictOf(invalidity) : undefined;
  if (verdict === undefined) return { skipped: 'an unknown "invalidity"', place };
  if (verdict === 'pruned') return { skipped: prunedReason, place };

  const listed = Array.isArray(result.measurements) ? result.measurements.filter(isObject) : [];
  const timing = timingOf(listed, result.objectives);
  const ownScale = timing && unitOf(timing);
  // KTT names no unit for the file, and writes all its times in that of its measurement.
  const scale = fileScale ?? ownScale ?? 1;
  const times = isObject(result.times) ? result.times : {};
  const shared = {
    ...found,
    buildMs: durationOf(times.compilation_time ?? times.compilation, scale),
    finishedAt: momentOf(result.timestamp),
  };
  if (verdict !== 'ok') {
    const outcome = outcomes.find((each) => each !== 'ok' && each === result.tunefarm_outcome) ?? verdict;
    return { ...shared, outcome, timeMs: null, message: textOf(result.tunefarm_message) };
  }
  const samples = samplesOf(times.runtimes, scale);
  const timeMs = durationOf(timing?.value, ownScale ?? scale) ?? meanTime(samples);
  if (timeMs === undefined) return { skipped: 'marked correct, but no time', place };
  const others = listed.filter((item) => item !== timing);
  const measurements = measurementsOf(others.map(({ name, value }) => [name, value]));
  return { ...shared, outcome: 'ok', timeMs, samples, measurements };
}

/** The objective may be a rate or an energy, so it counts only where its unit is one of time. */
function timingOf(measurements: JsonObject[], objectives: unknown): JsonObject | undefined {
  const names: unknown[] = ['time', ...(Array.isArray(objectives) ? objectives : []), 'TotalDuration'];
  const timings = new Map(
    measurements
      .filter((item) => durationOf(item.value) && (item.name === 'time' || unitOf(item) !== undefined))
      .map((item) => [item.name, item]),
  );
  return timings.get(names.find((name) => timings.has(name)));
}

const invalidities: Record<Outcome, string> = {
  ok: 'correct',
  'compile-error': 'compile',
  'launch-error': 'runtime',
  'wrong-result': 'correctness',
  timeout: 'timeout',
  crash: 'runtime',
};

export function writeT4({ device, kernel, problem, flops, choices, observations }: Trials): string {
  const results = observations.map(({ config, outcome, timeMs, samples, measurements, ...evidence }) => {
    const figures = { ...measurements, ...(flops && timeMs && { [speedName]: flops / timeMs / 1e6 }) };
    return JSON.stringify({
      timestamp: evidence.finishedAt,
      configuration: Object.fromEntries([...choices.keys()].map((name) => [name, config[name]])),
      objectives: ['time'],
      times: { compilation_time: evidence.buildMs, runtimes: samples ?? (timeMs === null ? [] : [timeMs]) },
      invalidity: invalidities[outcome],
      correctness: outcome === 'ok' ? 1 : 0,
      measurements: [
        ...(timeMs === null ? [] : [{ name: 'time', value: timeMs, unit: 'ms' }]),
        ...Object.entries(figures).map(([name, value]) => ({ name, value, unit: '' })),
      ],
      ...(outcome !== 'ok' && { tunefarm_outcome: outcome, tunefarm_message: evidence.message }),
    });
  });
  const metadata = JSON.stringify({
    timeunit: 'milliseconds',
    device_name: device,
    kernel_name: kernel,
    problem,
  });
  return `{\n"schema_version": "1.0.0",\n"metadata": ${metadata},\n"results": [\n${results.join(',\n')}\n]\n}\n`;
}
