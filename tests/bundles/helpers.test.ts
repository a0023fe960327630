// The C helper and the Node runner, on a plan with every kind of argument and step.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { writeBundle } from '../../apps/coordinator/src/bundles/formats/write.ts';
import { scratchDirectory } from '../support/processes.ts';
import { run, strictly, withOpenCl } from './compile.ts';
import { installOffline } from './example-apps.ts';
import { bundleOf, exampleKernel, specKernel } from './fixtures.ts';

const scratch = scratchDirectory();
afterAll(() => scratch.remove());

const source = `
__kernel void pack(__global float *packed, __global const float *weights) {
  packed[get_global_id(0)] = FACTOR * weights[get_global_id(0)];
}
__kernel void add(__global float *sums, __global const float *packed, __read_only image2d_t mask,
                  sampler_t sampler, __local float *shared, float2 gain) {
  const int i = get_global_id(0);
  shared[i] = read_imagef(mask, sampler, (int2)(i + 1, 0)).x * packed[i] * gain.y;
  barrier(CLK_LOCAL_MEM_FENCE);
  sums[i] += shared[get_local_size(0) - 1 - i];
}`;
const launch = { global: ['n'], local: ['n'] };
const kernel = specKernel(
  {
    kernel: undefined,
    problem: { n: 8 },
    parameters: { FACTOR: [2] },
    arguments: [
      { name: 'sums', type: 'float', size: 'n', fill: 1, output: true },
      { name: 'weights', type: 'float', size: 'n', fill: 1 },
      { name: 'packed', type: 'float', size: 'n', scratch: true },
      { name: 'mask', type: 'uchar4', image: ['n', 1], normalized: true, fill: 0 },
      { name: 'sampler', sampler: { addressing: 'clamp-to-edge' } },
      { name: 'shared', type: 'float', size: 'n', local: true },
      { name: 'gain', type: 'float2', value: [0, 3] },
    ],
    setup: [{ kernel: 'pack', launch, arguments: ['packed', 'weights'] }],
    steps: [
      {
        repeat: 'n - 2',
        kernel: 'add',
        launch,
        arguments: ['sums', 'packed', 'mask', 'sampler', 'shared', 'gain'],
      },
    ],
  },
  source,
);
const bundle = bundleOf([{ kernel }, { kernel: exampleKernel('heat') }]);
// Twice, where the mask lets it through: weight × FACTOR × gain.
const sums = ['13,13,1,13', '213,213,1,213'];
const lines = (text) => text.trim().split('\n');

test('the C helper runs it, names each misuse, and adapts without waiting on the queue', async () => {
  writeFileSync(join(scratch.path, 'bundle.h'), writeBundle(bundle, 'c'));
  await run(scratch.path, 'cc', [
    '-std=c99',
    ...strictly,
    '-I.',
    join(import.meta.dirname, 'helper.c'),
    '-o',
    'helper',
    ...withOpenCl,
  ]);
  expect(lines(await run(scratch.path, './helper'))).toEqual([
    'Give "sums" with tf_set_memory first.',
    ...sums,
    '"sums" has 12 bytes, but needs 16.',
    '"mask" must be an image.',
    'k takes no buffer or image named "packed".',
    '"gain" takes 8 bytes, not 4.',
    'k cannot adapt: its spec lacks "tiling: coalesced".',
    'settled: 0',
    'settled: 1',
  ]);
});

test('the Node runner does the same, and keeps overlapping calls apart', async () => {
  writeFileSync(join(scratch.path, 'vectors.tgz'), writeBundle(bundle, 'npm'));
  writeFileSync(
    join(scratch.path, 'package.json'),
    JSON.stringify({ dependencies: { vectors: 'file:vectors.tgz' } }),
  );
  cpSync(join(import.meta.dirname, 'helper.mjs'), join(scratch.path, 'helper.mjs'));
  await installOffline(scratch.path);
  expect(lines(await run(scratch.path, process.execPath, ['helper.mjs']))).toEqual([
    'The plan needs a value for "weights", "mask".',
    ...sums,
    '200,200,0,200 1200,1200,1000,1200',
    '"sums" has 3 elements, but needs 4.',
    '"sums" must be a Float32Array, but is Float64Array.',
    'The plan takes no "packed". It takes: sums, weights, mask, gain.',
    '"gain" must be a float2, but is 1,2,3.',
    'settled without a wait',
    'The kernel has been released.',
  ]);
});
