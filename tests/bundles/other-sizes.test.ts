// A spec's plan for an untuned size must be the very plan that the farm would have made for it.
import { lookup } from '@tunefarm/bundle';
import { specOperation } from '@tunefarm/kernels';
import { deviceScope, genericDevice } from '@tunefarm/plan';
import { evaluate, parseExpression } from '@tunefarm/space';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bundleOf, exampleKernel, specKernel } from './fixtures.ts';

function offered(bundle, problem, device = genericDevice) {
  try {
    return lookup(bundle, device, bundle.operations[0].name, problem);
  } catch (error) {
    if (error.code !== 'no-plan') throw error;
    return null;
  }
}

const size = fc.oneof(
  fc.integer({ min: 1, max: 3000 }),
  fc.integer({ min: 1, max: 40 }).map((count) => 128 * count),
);

test.each([
  ['saxpy', { WG: 64, PER_ITEM: 2 }, { n: size }],
  ['reduce', { WG: 64, GROUPS: 8 }, { n: size }],
  [
    'blur',
    { ROWS: 4, FAST_MATH: true },
    { width: size, height: size, radius: fc.integer({ min: 0, max: 5 }) },
  ],
  ['heat', { TILE_X: 4, TILE_Y: 2 }, { width: size, height: size }],
])('%s gets the same plan as the farm makes, wherever its constraints pass', (name, chosen, sizes) => {
  const kernel = exampleKernel(name);
  const bundle = bundleOf([{ kernel, config: chosen }]);
  const { config } = bundle.operations[0].problems[0].variants[0];
  const [family] = specOperation(kernel.spec).families;
  const plans = fc.sample(fc.record(sizes), { seed: 1, numRuns: 60 }).map((problem) => {
    const scope = { ...problem, ...config, ...deviceScope(genericDevice) };
    const isValid = kernel.spec.constraints.every(({ text }) => evaluate(parseExpression(text), scope));
    const choice = offered(bundle, problem);
    expect(choice?.plan ?? null).toEqual(isValid ? family.plan(problem, config) : null);
    if (choice) expect(choice).toMatchObject({ size: 'nearest', verified: false, measured: null });
    return choice;
  });
  expect(plans.filter(Boolean).length).toBeGreaterThan(10);
});

function bundleWith(keys) {
  const kernel = specKernel(
    {
      problem: { n: 64, m: 1 },
      parameters: { P: [4], MODE: ['a'] },
      launch: { global: ['n'] },
      arguments: [{ name: 'out', type: 'float', size: 'n * m', output: true }],
      ...keys,
    },
    '__kernel void k(__global float *out) { out[get_global_id(0)] = P + KIND; }',
  );
  return bundleOf([{ kernel, config: { P: 4 } }]);
}
const sizesOffered = (bundle) =>
  Array.from({ length: 70 }, (_, n) => n + 1).filter((n) => offered(bundle, { n }));

test.each([
  'n % P == 0 and (MODE == "b" or n // 3 != 4)',
  '8 < n <= 64 and not n & (n - 1)',
  'n in [3, 64, P * 5] or n >> 2 == 3',
  'n not in range(2, 60, 3)',
  'abs(40 - n) > 10 if n % 2 else int(-n / 7) % 4 == 3',
  'log2(n) == floor(log2(n)) or max([n, 50]) == n',
  'n > 60 or 60 // (n - 30) < 0',
  'n > 10 or P / 0 > 1',
  'device.type in ["gpu"] and n * 16 <= device.maxWorkGroupSize',
  'min(n, 9) ** 2 > 50 and sqrt(n) >= 3',
])('the constraint %s holds for the same sizes in a bundle', (text) => {
  const holds = (n) => {
    try {
      return evaluate(parseExpression(text), { n, P: 4, MODE: 'a', ...deviceScope(genericDevice) });
    } catch {
      return false;
    }
  };
  expect(sizesOffered(bundleWith({ constraints: [text] }))).toEqual(
    Array.from({ length: 70 }, (_, n) => n + 1).filter(holds),
  );
});

test.each([
  ['[d for d in range(1, 9) if n % d == 0 and n > 55]', [56, 60, 64, 68]],
  ['range(1, n // 13 + 1)', Array.from({ length: 19 }, (_, index) => 52 + index)],
])('a parameter whose values are %s limits the sizes too', (values, sizes) => {
  expect(sizesOffered(bundleWith({ parameters: { P: values } }))).toEqual(sizes);
});

test.each([
  [{ constraints: ['sum([n % d for d in range(1, 4)]) < 9'] }],
  [{ defines: { KIND: '"1" if n > 10 else "2"' } }],
  [{ options: [{ option: '-cl-mad-enable', if: 'n > 10' }] }],
])('with %j, which lookup cannot follow, that size stays as tuned and the others stay free', (keys) => {
  const bundle = bundleWith(keys);
  expect(sizesOffered(bundle)).toEqual([64]);
  expect(offered(bundle, { m: 2 }).plan.buffers[0].length).toBe(128);
});

test("a constraint on the device's name keeps a config to the GPUs that it has run on", () => {
  const bundle = bundleWith({ constraints: ['"generic" in device.name'] });
  expect(offered(bundle, { n: 8 }, { ...genericDevice, driverVersion: 'new' }).match).toBe('other-driver');
  expect(offered(bundle, {}, { ...genericDevice, name: 'another' })).toBeNull();
});
