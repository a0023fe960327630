import { randomElement } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import {
  buffer,
  measure,
  meterRig,
  n,
  outcomesOf,
  planOf,
  random,
  twice,
  workloadOf,
} from '../meter.test-support.ts';
import { WorkloadError } from '../types.ts';

const meter = await (await meterRig()).forFile();
const sampled = (value) =>
  workloadOf(null, undefined, {
    reference: { kind: 'plan', plan: twice(), samples: { out: { indices: [17], values: [value] } } },
  });
const fromFile = workloadOf(null, undefined, { reference: { kind: 'files', files: { out: 'hash' } } });
const partOfIntegers = planOf(
  'kernel void k(global int *out) { int i = get_global_id(0); if (i < 250) out[i] = i; }',
  [buffer('out', 'output', 'int')],
);

test("a reference that agrees with the host's samples is accepted", async () => {
  const workload = sampled(2 * randomElement(random(1), 'float', 17));
  expect(outcomesOf(await measure(meter, [twice()], { workload }))).toEqual(['ok']);
});

test.each([
  ['does not build', workloadOf(twice('#error broken')), /reference failed \(compile-error\)[\s\S]*broken/],
  [
    'leaves floats unwritten',
    workloadOf(twice('if (i < 250) out[i] = 1;')),
    /6 of 256 elements of "out" unwritten or NaN, the first at index 250/,
  ],
  [
    'leaves integers unwritten',
    workloadOf(partOfIntegers),
    /6 of 256 elements of "out" unwritten.*needs a fill/,
  ],
  [
    'changes its input',
    workloadOf(twice('out[i] = in[i] = 9;')),
    /reference failed \(wrong-result\)[\s\S]*input in\[0\]/,
  ],
  ['disagrees with the host', sampled(7), /for out\[17\] on this device, but the host computes 7/],
])('a reference that %s stops the batch', async (_, workload, message) => {
  const error = await measure(meter, [twice()], { workload }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(WorkloadError);
  expect(error.message).toMatch(message);
});

test.each([
  [fromFile, new Uint8Array(8), /"out" has 1024 bytes, but the reference's has 8/],
  [fromFile, new Uint8Array(4 * n).fill(0xff), /NaN at out\[0\]/],
  [
    workloadOf(null, { in: { kind: 'file', hash: 'hash' } }),
    new Uint8Array(8),
    /fills "in" has 8 bytes, but 1024/,
  ],
])('a file that does not fit stops the batch (%#)', async (workload, bytes, message) => {
  await expect(measure(meter, [twice()], { workload, readFile: async () => bytes })).rejects.toThrow(message);
});

test('inputs too large for the device stop the batch, but scratch memory fails only its variant', async () => {
  const withHuge = (role) => ({
    ...twice(),
    buffers: [...twice().buffers, buffer('huge', role, 'float', 2 ** 45)],
  });
  await expect(measure(meter, [withHuge('input')])).rejects.toThrow(WorkloadError);
  expect(outcomesOf(await measure(meter, [withHuge('scratch'), twice()]))).toEqual(['launch-error', 'ok']);
});
