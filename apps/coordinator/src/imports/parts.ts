// A run as the rows that the database stores.
import type { ImportedPart, ImportedTrial } from '@tunefarm/db';
import type { Observation, Recording } from '@tunefarm/formats';
import {
  genericDevice,
  type Parameter,
  type SpaceSummary,
  type TrialResult,
  type Value,
} from '@tunefarm/plan';
import { configHash } from '@tunefarm/plan/hash';
import type { Run } from './runs.ts';

const pageLength = 5000;

/** The values of all these recordings, so that their heatmaps have the same axes. */
export function parametersOf(recordings: Recording[]): Parameter[] {
  return recordings[0]!.parameters.map((name) => {
    const found = new Set<Value>(recordings.flatMap(({ choices }) => choices?.get(name) ?? []));
    for (const { observations } of recordings)
      for (const { config } of observations) found.add(config[name]!);
    const values = [...found];
    return {
      name,
      values: values.every((value) => typeof value === 'number') ? values.sort((a, b) => a - b) : values,
    };
  });
}

/** No file holds its constraints, so the space is the recorded configs. */
function spaceOf(family: string, parameters: Parameter[], { observations, pruned }: Recording): SpaceSummary {
  const product = parameters.reduce((count, { values }) => count * values.length, 1);
  const valid = observations.length;
  const cartesian = Math.min(Math.max(product, valid + pruned), Number.MAX_VALUE);
  const rows = [
    { name: 'ruled out', text: 'The file lists them as breaking a constraint.', pruned },
    {
      name: 'not recorded',
      text: 'Its tuner pruned them, or never tried them.',
      pruned: cartesian - valid - pruned,
    },
  ];
  const funnel = rows.filter((row) => row.pruned > 0).map((row) => ({ ...row, class: 'algorithm' as const }));
  return { family, parameters, cartesian, valid, funnel, defaultConfig: null };
}

function resultOf({
  outcome,
  timeMs,
  samples,
  buildMs,
  measurements,
  message,
}: Observation): TrialResult | undefined {
  const evidence = { buildLog: '', buildMs: buildMs ?? 0, resources: [], sensors: {}, notes: [] };
  if (outcome !== 'ok') return { outcome, message: message ?? 'The file gives no reason.', ...evidence };
  if (!samples && !buildMs && Object.keys(measurements ?? {}).length === 0) return undefined;
  return {
    outcome,
    timeMs: timeMs!,
    samples: samples ?? [timeMs!],
    hostSamples: [],
    clock: 'event',
    runsPerSample: 1,
    setupMs: 0,
    drift: 1,
    verified: false,
    error: null,
    measurements: measurements ?? {},
    ...evidence,
  };
}

function pagesOf(family: string, parameters: Parameter[], observations: Observation[]): string[] {
  const indices = parameters.map(({ values }) => new Map(values.map((value, index) => [value, index])));
  const rowOf = (observation: Observation, order: number): ImportedTrial => {
    const { config, outcome, timeMs, finishedAt, measurements } = observation;
    return {
      order,
      config,
      point: parameters.map(({ name }, place) => indices[place]!.get(config[name]!)!),
      configHash: configHash({ family, config }),
      outcome,
      timeMs,
      energyMj: measurements?.energyMj,
      finishedAt,
      result: resultOf(observation),
    };
  };
  return Array.from({ length: Math.ceil(observations.length / pageLength) }, (_, page) => {
    const start = page * pageLength;
    const rows = observations
      .slice(start, start + pageLength)
      .map((each, index) => rowOf(each, start + index + 1));
    return JSON.stringify(rows);
  });
}

export function partOf(
  { files, names, recording }: Run,
  parameters: Parameter[],
  { marksHash, workloadHash }: { marksHash: string; workloadHash: string },
): ImportedPart {
  // Its own device model: a file tells too little of a device to say that it is one of the farm's.
  const unknown = { vendor: 'unknown', version: '', cVersion: '', driverVersion: 'unknown', computeUnits: 0 };
  return {
    recording: { files, ...names, marksHash, warnings: recording.warnings },
    info: { ...genericDevice, ...unknown, name: names.device },
    flops: recording.flops ?? null,
    workloadHash,
    space: spaceOf(names.family, parameters, recording),
    pages: pagesOf(names.family, parameters, recording.observations),
  };
}
