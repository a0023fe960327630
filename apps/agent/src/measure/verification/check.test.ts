import { readFileSync } from 'node:fs';
import { randomElement } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import {
  buffer,
  bufferArguments,
  launchOf,
  measure,
  meterRig,
  n,
  outcomesOf,
  planOf,
  random,
  twice,
  workloadOf,
} from '../meter.test-support.ts';

const rig = await meterRig();
const meter = await rig.forFile({ lanes: 2 });

test('a wrong result says where, and leaves the next variant sound memory', async () => {
  const workload = workloadOf(
    twice(),
    { in: { kind: 'constant', value: 3 } },
    { tolerances: { out: { relative: 0.1, absolute: 0 } } },
  );
  const search = { key: 'where', workload };
  const right = 'out[i] = 2 * in[i];';
  const bodies = [
    'out[i] = 6.25f;',
    'return;',
    `${right} if (i == 7 || i == 9) out[i] = 5;`,
    `${right} if (i == 5) in[i] = 4;`,
    `${right} if (i == 255) out[i + 2] += 1;`,
    `${right} if (i == 0) in[i - 1] = 1;`,
    'out[i] = 2 * in[i + 1];',
  ];
  const [near, ...wrong] = await measure(
    meter,
    bodies.map((body) => twice(body)),
    search,
  );
  expect(near).toMatchObject({
    outcome: 'ok',
    verified: true,
    error: { absolute: 0.25, relative: 0.25 / 6, scaled: 0.25 / 6 },
  });
  expect(wrong.map(({ mismatch }) => mismatch)).toMatchObject([
    { kind: 'value', buffer: 'out', index: 0, expected: '6', got: 'NaN', count: n },
    { kind: 'value', buffer: 'out', index: 7, expected: '6', got: '5', count: 2 },
    { kind: 'input-changed', buffer: 'in', index: 5, expected: '3', got: '4', count: 1 },
    { kind: 'out-of-bounds-write', buffer: 'out', index: n + 1, got: '1', count: 1 },
    { kind: 'out-of-bounds-write', buffer: 'in', index: -1, got: '1', count: 1 },
    { kind: 'value', buffer: 'out', index: n - 1, got: 'NaN', count: 1 },
  ]);
  expect(wrong[1].message).toBe('out[7] is 5, but should be 6. Wrong: 2 of 256 elements.');
  expect(outcomesOf(await measure(meter, [twice()], search))).toEqual(['ok']);
});

test('an integer that is not written fails, even where the right value is the usual poison', async () => {
  const plan = (body) =>
    planOf(`kernel void k(global uchar *out) { int i = get_global_id(0); ${body} }`, [
      buffer('out', 'output', 'uchar'),
    ]);
  const workload = workloadOf(plan('out[i] = i;'), {});
  const [result] = await measure(meter, [plan('if (i != 0xa5) out[i] = i;')], { workload });
  expect(result.mismatch).toMatchObject({ index: 0xa5, expected: '165', count: 1 });
});

test('in-out memory is restored for every sample, whatever its name', async () => {
  // Long enough for one run to be a sample.
  const slowed = await rig.forTest({ FAULT_DRIFT: '0', FAULT_STEADY_MS: '1' });
  // It would spin on values that had been added to before.
  const source =
    'kernel void k(volatile global int *y) { int i = get_global_id(0); y[i] += 10; while (y[i] >= 20); }';
  const plan = planOf(source, [buffer('constructor', 'inout', 'int')]);
  const workload = workloadOf(plan, { constructor: random(1, 0, 10) });
  expect(outcomesOf(await measure(slowed, [plan, plan], { workload }))).toEqual(['ok', 'ok']);
});

test('scratch memory is poisoned, and state left in it is caught on a later run', async () => {
  const plan = (body) =>
    planOf(
      `kernel void k(global float *out, global float *in, global float *s) { int i = get_global_id(0); ${body} }`,
      [...twice().buffers, buffer('s', 'scratch')],
    );
  const results = await measure(meter, [
    plan('s[i] = in[i]; out[i] = 2 * s[i];'),
    plan('out[i] = 2 * s[i];'),
    plan('if (isnan(s[i])) out[i] = 2 * in[i]; s[i] = 0;'),
  ]);
  expect(outcomesOf(results)).toEqual(['ok', 'wrong-result', 'wrong-result']);
  expect(results[2].notes.join()).toContain('first run was right');
});

test('with no reference, results are unverified, and inputs are still checked', async () => {
  const results = await measure(meter, [twice('return;'), twice('in[i] = 9;')], {
    workload: workloadOf(null),
  });
  expect(results).toMatchObject([
    { outcome: 'ok', verified: false, error: null },
    { mismatch: { kind: 'input-changed' } },
  ]);
});

test('a plan whose outputs are not those of the reference is never verified', async () => {
  const withOutput = (output) => ({ ...twice(), buffers: [output, buffer('in', 'input')] });
  const results = await measure(meter, [
    withOutput(buffer('out', 'scratch')),
    withOutput(buffer('out', 'output', 'float', 2 * n)),
  ]);
  expect(results.map(({ message }) => message)).toEqual([
    `The plan lacks the reference's output "out".`,
    `The output "out" has 2048 bytes, but the reference's has 1024.`,
  ]);
});

test('every kind of argument, setup launches and repeats reach the kernels', async () => {
  const source = `
    kernel void pack(write_only image2d_t packed, global half *h) {
      int i = get_global_id(0);
      write_imagef(packed, (int2)(i % 16, i / 16), (float4)(vload_half(i, h), 0, 0, 0));
    }
    kernel void add(global long *sum, long big, char3 small, double d, local int *shared, global int *file,
                    read_only image2d_t packed, read_only image3d_t bytes, sampler_t sampler) {
      int i = get_global_id(0);
      shared[get_local_id(0)] = file[i];
      barrier(CLK_LOCAL_MEM_FENCE);
      float fromImages = 1024 * read_imagef(packed, sampler, (int2)(i % 16, i / 16)).x;
      fromImages += round(255 * read_imagef(bytes, sampler, (int4)(9, 1, 1, 0)).w);
      sum[i] += big + small.z + (long)d + shared[7 - get_local_id(0)] + (long)fromImages;
    }`;
  const scalar = (type, ...values) => ({ kind: 'scalar', type, values });
  const image = (name) => ({ kind: 'image', name });
  const sampler = {
    kind: 'sampler',
    normalizedCoordinates: false,
    addressing: 'clamp-to-edge',
    filter: 'nearest',
  };
  const scalars = [scalar('long', '9007199254740993'), scalar('char', 1, 2, -3), scalar('double', 1e10)];
  const add = [
    ...bufferArguments('sum'),
    ...scalars,
    { kind: 'local', bytes: 32 },
    ...bufferArguments('file'),
    image('packed'),
    image('bytes'),
    sampler,
  ];
  const plan = planOf(
    source,
    [buffer('sum', 'inout', 'long'), buffer('h', 'input', 'half'), buffer('file', 'input', 'int')],
    {
      images: [
        { name: 'packed', role: 'scratch', type: 'float', channels: 4, size: [16, 16] },
        { name: 'bytes', role: 'input', type: 'uchar', normalized: true, channels: 4, size: [2, 2, 2] },
      ],
      setup: [launchOf('pack', [image('packed'), ...bufferArguments('h')])],
      steps: [launchOf('add', add), { repeat: 2, steps: [launchOf('add', add)] }],
    },
  );
  const fills = {
    sum: { kind: 'constant', value: 5 },
    h: random(2),
    file: { kind: 'file', hash: 'ramp' },
    bytes: { kind: 'constant', value: 200 },
  };
  const addend = (i) =>
    9007199254740993n + BigInt(-3 + 1e10 + (i ^ 7) + 1024 * randomElement(fills.h, 'half', i) + 200);
  const files = {
    ramp: Int32Array.from({ length: n }, (_, i) => i),
    sums: BigInt64Array.from({ length: n }, (_, i) => 5n + 3n * addend(i)),
  };
  const workload = workloadOf(null, fills, { reference: { kind: 'files', files: { sum: 'sums' } } });
  const [result] = await measure(meter, [plan], {
    workload,
    readFile: async (hash) => new Uint8Array(files[hash].buffer),
  });
  expect(result).toMatchObject({
    outcome: 'ok',
    verified: true,
    resources: [{ kernel: 'pack' }, { kernel: 'add' }],
  });
  expect(result.setupMs).toBeGreaterThan(0);
});

test('the padding of 3-vectors may hold anything', async () => {
  const plan = (body) =>
    planOf(`kernel void k(global float *out) { int i = get_global_id(0); ${body} }`, [
      { ...buffer('out', 'output'), padded: true },
    ]);
  const workload = workloadOf(plan('if (i % 4 < 3) out[i] = i;'), {});
  const results = await measure(meter, [plan('out[i] = i;'), plan('if (i % 4 < 2) out[i] = i;')], {
    workload,
  });
  expect(results).toMatchObject([{ outcome: 'ok' }, { mismatch: { index: 2, count: n / 4 } }]);
});

test('an output image is compared too', async () => {
  const plan = (value) =>
    planOf(
      `kernel void k(write_only image1d_t out) { int i = get_global_id(0); write_imagef(out, i, (float4)(${value})); }`,
      [],
      {
        images: [{ name: 'out', role: 'output', type: 'uchar', normalized: true, channels: 4, size: [n] }],
        steps: [launchOf('k', [{ kind: 'image', name: 'out' }])],
      },
    );
  const workload = workloadOf(
    plan('100 / 255.f'),
    {},
    { tolerances: { out: { relative: 0, absolute: 1e-6 } } },
  );
  const results = await measure(meter, [plan('101 / 255.f'), plan('102 / 255.f')], { workload });
  expect(results).toMatchObject([
    { outcome: 'ok' },
    { mismatch: { expected: '100', got: '102', count: 4 * n } },
  ]);
});

test('guard zones do not hide a read out of bounds from Oclgrind', async () => {
  const log = rig.newPath();
  const oclgrind = await rig.forTest({
    TUNEFARM_OPENCL_LIBRARY: '/usr/lib/oclgrind/liboclgrind-rt.so:liboclgrind-rt.so',
    OCLGRIND_LOG: log,
  });
  await measure(oclgrind, [twice('out[i] = in[i + 1];')], { workload: workloadOf(null) });
  expect(readFileSync(log, 'utf8')).toContain('Invalid read of size 4');
});
