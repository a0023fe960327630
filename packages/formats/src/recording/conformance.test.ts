// What every format of recording must do.
import { gzipSync } from 'node:zlib';
import { InputError, outcomes } from '@tunefarm/plan';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { damagedJson, damagedText } from '../damage.test-support.ts';
import { readRecording, recordingWriters } from './index.ts';
import { jsonFormats } from './registry.ts';

const read = (content) => readRecording(Buffer.from(content), 'run.dat');
const finishedAt = '2024-05-06T07:08:09.010Z';

const timed = [
  { config: { WGS: 64, VW: 1 }, outcome: 'ok', timeMs: 0.5 },
  { config: { WGS: 128, VW: 2 }, outcome: 'ok', timeMs: 0.091 },
];
const trials = {
  device: 'Test GPU',
  kernel: 'Xaxpy',
  problem: { n: 4096, precision: 32 },
  flops: 8192,
  choices: new Map(Object.entries({ WGS: [64, 128], VW: [1, 2] })),
  observations: timed.map((trial) => ({ ...trial, finishedAt })),
};
const clblast = {
  kernel_family: 'xaxpy',
  precision: '32',
  best_kernel: 'Xaxpy',
  arg_n: '4096',
  device: 'Test GPU',
  results: timed.map(({ config, timeMs }) => ({ kernel: 'Xaxpy', time: timeMs, parameters: config })),
};
const samples = {
  csv: 'device,kernel,WGS,VW,time_ms\nTest GPU,Xaxpy,64,1,0.5\nTest GPU,Xaxpy,128,2,0.091\n',
  clblast: JSON.stringify(clblast, null, 2),
  t4: recordingWriters.t4(trials),
  'kernel-tuner': recordingWriters['kernel-tuner'](trials),
};

describe.each(['csv', ...Object.keys(jsonFormats)])('%s', (format) => {
  const text = samples[format];

  test.each([
    ['plain', text],
    ['gzipped', gzipSync(text)],
    ['as Windows saves it', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])('is read %s', (_, content) => {
    expect(read(content)).toMatchObject({
      device: 'Test GPU',
      kernel: 'Xaxpy',
      ...(format !== 'csv' && { problem: trials.problem }),
      parameters: ['WGS', 'VW'],
      observations: timed,
      warnings: [],
    });
  });

  test('when damaged, gives a recording or an InputError', () => {
    const damaged = format === 'csv' ? damagedText(text) : fc.oneof(damagedText(text), damagedJson(text));
    const property = fc.property(damaged, (content) => {
      try {
        const { observations, parameters } = read(content);
        for (const { config, outcome, timeMs } of observations) {
          expect(Object.keys(config).sort()).toEqual(parameters.toSorted());
          expect(Number.isFinite(1 / timeMs) && timeMs > 0).toBe(outcome === 'ok');
        }
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1200 });
  });
});

test.each(Object.keys(recordingWriters))(
  '%s gives back every outcome, and all that a trial holds',
  (format) => {
    const observations = outcomes.map((outcome, index) => ({
      config: Object.fromEntries([
        ['__proto__', index],
        ['layout', 'a,"b"'],
        ['fast', index % 2 === 0],
      ]),
      outcome,
      finishedAt,
      buildMs: 40,
      ...(outcome === 'ok'
        ? { timeMs: 2, samples: [1, 2, 9], measurements: { energyMj: 7 } }
        : { timeMs: null, message: `line\n${index}` }),
    }));
    const choices = new Map(Object.keys(observations[0].config).map((name) => [name, []]));
    const back = read(recordingWriters[format]({ ...trials, choices, observations }));
    expect(back.observations).toEqual(observations);
    expect(back).toMatchObject({ flops: 8192, problem: trials.problem, warnings: [] });
  },
);

test('a cache has the keys and the ending that Kernel Tuner looks for', () => {
  const write = (config) =>
    recordingWriters['kernel-tuner']({
      ...trials,
      choices: new Map(Object.entries(config).map(([name, value]) => [name, [value]])),
      observations: [{ ...timed[0], config, finishedAt }],
    });
  const text = write({ block: 128, fast: true });
  expect(Object.keys(JSON.parse(text).cache)).toEqual(['128,True']);
  expect(Object.keys(JSON.parse(text)).at(-1)).toBe('cache');
  expect(text.endsWith('}\n}')).toBe(true);
  expect(() => write({ time: 1 })).toThrow('a parameter named "time"');
});

test("CLBlast's results of another kernel, or with no time, are counted", () => {
  const results = [
    ...clblast.results,
    { ...clblast.results[0], kernel: 'Xdot' },
    { ...clblast.results[0], time: 0 },
  ];
  expect(read(JSON.stringify({ ...clblast, results })).warnings).toEqual([
    'Skipped 1 row: of another kernel than Xaxpy (result 3).',
    'Skipped 1 row: no time above zero (result 4).',
  ]);
});

test.each([
  [
    'deep lists',
    `{"tune_params_keys": ["x"], "cache": {"k": {"time": 1, "x": ${'['.repeat(1e5)}${']'.repeat(1e5)}}}}`,
  ],
  ['open lists', `{"cache": ${'['.repeat(1e5)}`],
  [
    'many parameters',
    JSON.stringify({ results: Array.from({ length: 300 }, (_, n) => ({ configuration: { [n]: 1 } })) }),
  ],
  ['a long cell', `x,time\n1,${'1 '.repeat(1e5)}x`],
])('%s are refused by name', (_, content) => expect(() => read(content)).toThrow(InputError));
