import { formatValues, randomElement } from '@tunefarm/plan';
import { evaluate, parseExpression } from '@tunefarm/space';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { planned } from '../packages/kernels/src/winograd/plans.test-support.ts';
import { expectationOf, faultsOf } from './conformance/checks.ts';
import { conv2d } from './conformance/convolution.ts';
import { openOclgrind } from './conformance/oclgrind.ts';
import { buildEntry } from './support/built.ts';
import { cliJson, runCli } from './support/cli.ts';
import { openPlanDevice } from './support/plan-device.ts';
import { measureError, publishedErrors } from './support/winograd-errors.ts';

let entry;
let pocl;
let oclgrind;

beforeAll(async () => {
  entry = await buildEntry('runner');
  const runner = { command: process.execPath, args: [entry.path] };
  pocl = await openPlanDevice(runner);
  oclgrind = await openOclgrind(runner, { maxWorkGroupSize: 1024, localMemSize: 512 * 1024 });
});

afterAll(async () => {
  await pocl?.close();
  await oclgrind?.close();
  entry?.remove();
});

const small = (height, width, rows, columns, more = '') =>
  `batch=1,channels=3,filters=4,height=${height},width=${width},filterHeight=${rows},filterWidth=${columns},layout=NHWC,pad=${rows >> 1}${more}`;
const wide = 'batch=1,channels=16,filters=16,height=5,width=7,layout=NHWC';
const [staged, fused, im2col] = ['winograd', 'winograd-fused', 'im2col-winograd'].map(
  (name) => `conv2d/${name}`,
);
const strips = { EDGES: 'strips' };

const cases = [
  [staged, small(9, 7, 5, 5), { TILE: 4, CHUNKS: 4, M_DIM: 1, M_THR: 1 }],
  [staged, small(7, 9, 7, 7, ',bias=true,relu=true,pool=2'), { TILE: 4, UNROLL: true }],
  [
    staged,
    'batch=8,channels=3,filters=5,height=7,width=5,bias=true,pool=2',
    { TILE: 4, CHUNKS: 2, N_DIM: 2 },
  ],
  [staged, wide, {}, 'cpu'],
  [fused, small(7, 9, 7, 7), { SETUP: false }],
  [fused, small(7, 9, 5, 5, ',bias=true,relu=true,pool=3'), { TILE: 3, BUFFERS: 2, K_BLK: 2 }],
  [fused, wide, { K_BLK: 8 }, 'cpu'],
  ['conv2d-backward-data/winograd', small(6, 7, 5, 5), { TILE: 4, M_THR: 1 }],
  ['conv2d-backward-filter/winograd', small(6, 7, 7, 7), { TILE: 4, M_THR: 1 }],
  ...[2, 3, 4, 5, 6, 7, 8, 9].map((taps) => [im2col, small(2, 19, 2, taps), { STATES: 16, REUSE: taps > 7 }]),
  [im2col, small(3, 23, 3, 3, ',bias=true'), { STATES: 8, ...strips, SETUP: true, BANKS: 'padded' }],
  [im2col, small(3, 15, 3, 5), { STATES: 8, ...strips, REUSE: true, BANKS: 'rotated', K_BLK: 2, BUFFERS: 2 }],
  [im2col, wide, {}, 'cpu-no-workspace'],
  ['conv2d-backward-data/im2col-winograd', small(3, 21, 2, 7), { STATES: 16, ...strips }],
  ...[1, 4, 16].map((SEGMENTS) => ['winrs', small(5, 16, 3, 3), { STATES: 8, SEGMENTS }]),
  ['winrs', small(3, 29, 5, 5), { STATES: 16, SEGMENTS: 8 }],
  ['winrs', small(2, 17, 3, 9, ',batch=2').replace('batch=1,', ''), { STATES: 16, SEGMENTS: 2, BUFFERS: 2 }],
  ['winrs', small(4, 14, 3, 3, ',storage=half'), { STATES: 8, SEGMENTS: 4, HALF_STAGE: true }],
  ['winrs', wide, {}, 'cpu'],
].map(([name, text, changes, preset]) => [
  name,
  text,
  `${preset ?? ''} ${formatValues(changes)}`.trim(),
  changes,
  preset,
]);

test.each(cases)('%s is right and clean for %s with %s', async (name, text, _label, changes, preset) => {
  const { operation, family, problem, plan } = planned(name, text, changes, preset);
  const faults = await faultsOf(oclgrind, plan, expectationOf(operation, problem, family));
  expect(oclgrind.takeReports()).toBe('');
  expect(faults).toEqual([]);
});

async function outputOf(device, plan, fills) {
  const loaded = await device.load(plan, fills);
  await loaded.run();
  const values = await loaded.read(plan.buffers.find(({ role }) => role === 'output').name);
  await loaded.release();
  return values;
}

test.each([
  ['conv2d-backward-data/winograd', 'images'],
  ['conv2d-backward-filter/winograd', 'weights'],
])('%s gives the finite differences of a loss by the %s', async (name, varied) => {
  const { problem, plan } = planned(name, small(5, 6, 3, 3), { TILE: 4, M_THR: 1 });
  const lengths = { images: 90, weights: 108, outputGradients: 120 };
  const fills = Object.fromEntries(
    Object.keys(lengths).map((buffer, seed) => [buffer, { kind: 'random', seed, min: -1, max: 1 }]),
  );
  const inputs = Object.fromEntries(
    Object.entries(lengths).map(([buffer, length]) => [
      buffer,
      Array.from({ length }, (_, index) => randomElement(fills[buffer], 'float', index)),
    ]),
  );
  const lossWith = (values) =>
    conv2d
      .compute(problem, { ...inputs, [varied]: values })
      .outputs.reduce((sum, output, index) => sum + output * inputs.outputGradients[index], 0);
  const loss = lossWith(inputs[varied]);
  const slopes = inputs[varied].map(
    (value, index) => (lossWith(inputs[varied].with(index, value + 1e-3)) - loss) / 1e-3,
  );
  expect([...(await outputOf(oclgrind, plan, fills))]).toEqual(
    slopes.map((slope) => expect.closeTo(slope, 4)),
  );
});

test("WinRS's reduction keeps terms that a plain sum of floats would lose", async () => {
  const { plan } = planned('winrs', small(8, 24, 3, 3), { STATES: 8, SEGMENTS: 32 });
  const tiny = 2 ** -25;
  const fills = {
    weightGradients: { kind: 'constant', value: 1 },
    buckets: { kind: 'constant', value: tiny },
  };
  const [sum] = await outputOf(pocl, { ...plan, steps: plan.steps.slice(-1) }, fills);
  expect(Math.fround(1 + tiny)).toBe(1);
  expect(sum).toBe(Math.fround(1 + 31 * tiny));
});

test('a kernel that drops one channel of one filter row fails, in spite of the error limit', async () => {
  const { operation, family, problem, plan, source } = planned(
    im2col,
    small(3, 6, 3, 3).replace('channels=3', 'channels=65'),
    { K_BLK: 4 },
  );
  const damaged = source.replace('slice < 51', 'slice < 50');
  expect(damaged).not.toBe(source);
  const programs = [{ ...plan.programs[0], source: damaged }];
  expect(
    await faultsOf(oclgrind, { ...plan, programs }, expectationOf(operation, problem, family)),
  ).toHaveLength(1);
});

test.each([
  [staged, 'batch=1,channels=64,filters=16,height=18,width=18,layout=NHWC', { TILE: 6, M_THR: 3 }],
  [
    im2col,
    'batch=1,channels=32,filters=16,height=9,width=24,filterHeight=9,filterWidth=9,pad=4,layout=NHWC',
    {},
  ],
  [
    'winrs',
    'batch=2,channels=16,filters=16,height=12,width=24,filterHeight=5,filterWidth=5,pad=2,layout=NHWC',
    {},
  ],
])('the error of %s for %s is under its estimate, and above a fifth of it', async (name, text, changes) => {
  const { operation, family, problem, config, plan } = planned(name, text, changes, 'cpu');
  const { workload, outputs } = expectationOf(operation, problem, family);
  const [exact] = Object.values(outputs);
  const got = await outputOf(pocl, plan, workload.fills);
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const error = largest(exact.map((value, index) => value - got[index])) / largest(exact);
  const estimate = evaluate(parseExpression(family.estimates(problem).error), { ...problem, ...config });
  expect(error).toBeLessThan(estimate);
  expect(error).toBeGreaterThan(estimate / 5);
});

// The benchmark measures them all.
const someErrors = publishedErrors.filter(({ name }) =>
  /\(6,3\), 512|\(8,9\), 64|\(3,6\), float|\(9,8\), half/.test(name),
);

test.each(someErrors)('$name is within 3 times the published error', async (published) => {
  const error = await measureError(pocl, published);
  expect(error).toBeLessThan(3 * published.error);
  expect(error).toBeGreaterThan(0);
});

test('the winograd command reports a tile, and names what is wrong with a request', async () => {
  const report = await cliJson(['winograd', '--tile', '4', '--filter', '3', '--search', '--draws', '50']);
  expect(report).toMatchObject({
    states: 6,
    points: ['0', '1', '-1', '1/2', '-2'],
    search: { exhaustive: true },
  });
  const { stdout } = await runCli(['winograd']);
  expect(stdout).toMatch(/t0 = x0 \+ x2[\s\S]*filter +140 +84 +35/);
  const refused = await runCli(['winograd', '--points', '0,1,1']);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('1 is given twice') });
});
