import { initSpec, readSpec } from '@tunefarm/formats';
import { checkSpec, specOperation } from '@tunefarm/kernels';
import { deviceScope, genericDevice } from '@tunefarm/plan';
import { buildSpace, createRandom } from '@tunefarm/space';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openMeter } from '../apps/agent/src/measure/meter.ts';
import { filesBeside, memoryFiles, npyFile } from '../packages/formats/src/files.test-support.ts';
import { buildEntry } from './support/built.ts';

let runner;
let meter;
let searches = 0;

beforeAll(async () => {
  runner = await buildEntry('runner');
  meter = await openMeter({
    runner: { command: process.execPath, args: [runner.path] },
    deviceIndex: 0,
    lanes: 1,
  });
});
afterAll(async () => {
  await meter?.close();
  runner?.remove();
});

/** Measures the given configs, or else one that is drawn from the space. */
async function measure(entry, readFile, { problem: given = {}, configs } = {}) {
  const { spec, files, warnings } = readSpec(entry, readFile);
  expect(warnings).toEqual([]);
  checkSpec(spec, given);
  const operation = specOperation(JSON.parse(JSON.stringify(spec)));
  const [family] = operation.families;
  const problem = operation.completeProblem(given);
  const space = buildSpace(family.space(problem), { ...problem, ...deviceScope(genericDevice) });
  const plans = (configs ?? [space.configOf(space.sample(createRandom(3)))]).map((config) =>
    family.plan(problem, config),
  );
  const results = [];
  const batch = {
    key: `spec ${searches++}`,
    workload: operation.workload(problem),
    plans,
    deadlines: { buildMs: 100_000, runMs: 60_000 },
    bestMs: null,
    readFile: async (hash) => files.get(hash),
  };
  await meter.measure(batch, (index, result) => {
    results[index] = result;
  });
  return results;
}

const verdicts = (results) => results.map((result) => (result.verified ? 'verified' : result.message));

describe('the examples', () => {
  test.each([
    ['saxpy', { n: 4096 }, { WG: 64, PER_ITEM: 4 }],
    ['reduce', { n: 10007 }, { WG: 16, GROUPS: 8, INTERLEAVED: false }],
    ['blur', { width: 37, height: 21 }, { WG_X: 8, WG_Y: 4, ROWS: 4, FAST_MATH: true }],
  ])('%s gives what its reference gives', async (name, problem, config) => {
    const entry = `${import.meta.dirname}/../examples/${name}/${name}.yaml`;
    expect(verdicts(await measure(entry, filesBeside(entry), { problem, configs: [config] }))).toEqual([
      'verified',
    ]);
  });
});

test('setup, repeats, 64-bit and vector scalars and .npy files compute known values', async () => {
  const files = memoryFiles({
    'k.cl': `
      kernel void prepare(global int *steps, global const short *x) { steps[get_global_id(0)] = x[get_global_id(0)]; }
      kernel void add(global long *sum, global const int *steps, long big, int3 v, char c) {
        sum[get_global_id(0)] += steps[get_global_id(0)] + big + v.x * v.z + c + BIAS;
      }`,
    'x.npy': npyFile('<f8', [2], Float64Array.of(10, -20)),
    'sum.npy': npyFile(
      '<i8',
      [2],
      BigInt64Array.from([10n, -20n], (x) => 3n * (x + 9007199254740993n + 8n - 1n)),
    ),
    'k.yaml': `
      source: k.cl
      parameters: { BIAS: [0, 1] }
      arguments:
        - { name: sum, type: long, size: 2, fill: 0, output: true }
        - { name: x, type: short, fill: x.npy }
        - { name: steps, type: int, size: 2, scratch: true }
        - { name: big, type: long, value: 9007199254740993 }
        - { name: v, type: int3, value: [2, 3, 4] }
      setup:
        - { kernel: prepare, launch: { global: 2 }, arguments: [steps, x] }
      steps:
        - kernel: add
          repeat: 3
          launch: { global: 2 }
          arguments: [sum, steps, big, v, { name: c, type: char, value: -1 }]
      reference: { files: { sum: sum.npy } }`,
  });
  const [right, wrong] = await measure('k.yaml', files, { configs: [{ BIAS: 0 }, { BIAS: 1 }] });
  expect(right).toMatchObject({ outcome: 'ok', verified: true });
  expect(wrong).toMatchObject({ outcome: 'wrong-result', mismatch: { buffer: 'sum', count: 2 } });
});

test('3-vectors are padded in files and buffers, and the padding is not compared', async () => {
  const files = memoryFiles({
    'k.cl': `kernel void turn(global float3 *out, global const float3 *in) {
      const int i = get_global_id(0);
      vstore3(in[i].zxy * GAIN, 0, (global float *)(out + i));
    }`,
    'in.npy': npyFile('<f4', [2, 3], Float32Array.of(1, 2, 3, 4, 5, 6)),
    'out.npy': npyFile('<f4', [2, 4], Float32Array.of(3, 1, 2, 99, 6, 4, 5, 99)),
    'k.yaml': `
      source: k.cl
      kernel: turn
      parameters: { GAIN: [1, 2] }
      launch: { global: 2 }
      arguments: [{ name: out, type: float3, size: 2, output: true }, { name: in, type: float3, fill: in.npy }]
      reference: { files: { out: out.npy } }`,
  });
  const [right, wrong] = await measure('k.yaml', files, { configs: [{ GAIN: 1 }, { GAIN: 2 }] });
  expect(right).toMatchObject({ outcome: 'ok', verified: true });
  expect(wrong).toMatchObject({ outcome: 'wrong-result', mismatch: { count: 6 } });
});

test("an image can be an output, and an input's size can depend on a parameter", async () => {
  const files = memoryFiles({
    'k.cl': `kernel void paint(write_only image2d_t out, global const float4 *in) {
      const int x = get_global_id(0), y = get_global_id(1);
      write_imagef(out, (int2)(x, y), in[y * 4 + x] + (SPARE == 2 ? 0.1f : 0));
    }`,
    'k.yaml': `
      source: k.cl
      kernel: paint
      parameters: { SPARE: [0, 1, 2] }
      launch: { global: [4, 2] }
      arguments:
        - { name: out, type: uchar4, image: [4, 2], normalized: true, output: true }
        - { name: in, type: float4, size: 8 + SPARE, fill: { min: 0, max: 0.8 } }
      reference: { config: { SPARE: 0 } }`,
  });
  const results = await measure('k.yaml', files, { configs: [{ SPARE: 1 }, { SPARE: 2 }] });
  expect(results.map(({ outcome }) => outcome)).toEqual(['ok', 'wrong-result']);
});

test('build logs name the file and line of a mistake, and an absent include fails only its branch', async () => {
  const files = {
    'a.h': '#ifndef A_H\n#define A_H\n#include "b.h"\nfloat one() { return 1; }\n#endif\n',
    'b.h':
      '#pragma once\n#include "a.h"\n#if V == 2\n#error in the header\n#endif\nfloat two() { return 2; }\n',
    'k.cl':
      '#if V == 9\n#include "b.h"\n#endif\n#if V == 3\n#error in the source\n#endif\n#include "a.h"\n#include "b.h"\n' +
      '#ifdef NEVER\n#include "absent.h"\n#endif\nkernel void k(global float *out) { out[0] = one() + two(); }\n',
    'k.yaml': `{ source: k.cl, kernel: k, parameters: { V: [1, 2, 3] }, launch: { global: 1 },
      arguments: [{ name: out, type: float, size: 1, output: true }], reference: { config: { V: 1 } } }`,
  };
  const results = await measure('k.yaml', memoryFiles(files), { configs: [{ V: 1 }, { V: 2 }, { V: 3 }] });
  expect(results.map(({ outcome }) => outcome)).toEqual(['ok', 'compile-error', 'compile-error']);
  expect(results[1].buildLog).toMatch(/b\.h:4:.*in the header/);
  expect(results[2].buildLog).toMatch(/k\.cl:5:.*in the source/);
});

test('the spec that init writes tunes as it is', async () => {
  const source = filesBeside(`${import.meta.dirname}/cases/matmul.cl`)('matmul.cl');
  const spec = initSpec('matmul.cl', memoryFiles({ 'matmul.cl': source }));
  const results = await measure('k.yaml', memoryFiles({ 'matmul.cl': source, 'k.yaml': spec }), {
    problem: { n: 128 },
  });
  expect(verdicts(results)).toEqual(['verified']);
});
