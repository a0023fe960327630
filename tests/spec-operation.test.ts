import { readSpaceFile, readSpec } from '@tunefarm/formats';
import { checkSpec, specOperation } from '@tunefarm/kernels';
import { canonicalJson, deviceScope, genericDevice, planSchema, workloadSchema } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { expect, test } from 'vitest';
import { filesBeside, npyFile } from '../packages/formats/src/files.test-support.ts';
import { readChanged, source } from '../packages/formats/src/spec/saxpy.test-support.ts';

const problem = { n: 1024 };
const familyOf = (...change) => specOperation(readChanged(...change).spec).families[0];
const programOf = (keys, text, config = {}) =>
  familyOf('kernel:', `${keys}\nkernel:`, { 'k.cl': `${text}\n${source}` }).plan(problem, {
    WG: 32,
    PER_ITEM: 1,
    ...config,
  }).programs[0];

test('the matmul case has 48 configs and 8 programs', () => {
  const entry = `${import.meta.dirname}/cases/matmul.yaml`;
  const operation = specOperation(readSpec(entry, filesBeside(entry)).spec);
  const [family] = operation.families;
  const size = operation.completeProblem({});
  const space = buildSpace(family.space(size), { ...size, ...deviceScope(genericDevice) });
  const plans = Array.from({ length: space.size }, (_, rank) =>
    planSchema.parse(family.plan(size, space.configOf(space.pointAt(rank)))),
  );
  expect(plans).toHaveLength(48);
  expect(new Set(plans.map(({ programs }) => canonicalJson(programs))).size).toBe(8);
  expect(workloadSchema.parse(operation.workload(size)).reference.plan.steps[0].global).toEqual([512, 512]);
  expect(operation.flops(size)).toBe(2 * 512 ** 3);
});

test('the sparse case has 10 configs', () => {
  const entry = `${import.meta.dirname}/cases/sparse.yaml`;
  expect(buildSpace(readSpaceFile(entry, filesBeside(entry)).space({}), {}).size).toBe(10);
});

test.each([
  ['', '// WG\n/* WG */ int WG2;', false],
  ['', '#define CAT(a, b) a##b\nint other;', false],
  ['', '#define CAT(a, b) a##b\nint x = CAT(W, G);', true],
  ['', 'int x = W\\\nG;', true],
  ['', 'constant char s[] = "//"; int x = WG;', true],
  ['options: -DSIZE=WG', '', true],
  ['defines: { SIZE: { text: WG * 2 } }', 'int x = SIZE;', true],
  ['defines: { SIZE: WG * 2 }', 'int x = SIZE;', false],
])('with %j and %j, whether WG is a macro is %s', (keys, text, isMacro) => {
  expect('WG' in programOf(keys, text).defines).toBe(isMacro);
});

test('macros are written as C means them', () => {
  const { defines } = programOf(
    'defines: { A: 2.0, B: 0.5f, C: n > 1, D: float4, E: n / 2, F: 1e3 }',
    'A B C D E F',
  );
  expect(defines).toEqual({ A: '2.0', B: '0.5f', C: '1', D: 'float4', E: '512', F: '1000', PER_ITEM: '1' });
  for (const values of ['[0.5, 1]', '[1.0, 2.0]']) {
    const plan = familyOf('range(1, 3)', values).plan(problem, { WG: 32, PER_ITEM: 1 });
    expect(plan.programs[0].defines.PER_ITEM).toBe('1.0');
  }
});

test('build options can be tuned', () => {
  const keys = `options: [-w, { option: -cl-mad-enable, if: WG > 32 }, "'-DA -DB' if WG == 32 else ''"]`;
  expect(programOf(keys, '').options).toEqual(['-w', '-DA', '-DB']);
  expect(programOf(keys, '', { WG: 64 }).options).toEqual(['-w', '-cl-mad-enable']);
});

test("the default config is the spec's, else the reference's, else the first that is valid", () => {
  expect(familyOf('kernel:', 'default: { WG: 64 }\nkernel:').defaultConfig(problem)).toEqual({
    WG: 64,
    PER_ITEM: 1,
  });
  expect(familyOf('PER_ITEM: 1', 'PER_ITEM: 2').defaultConfig(problem)).toEqual({ WG: 32, PER_ITEM: 2 });
  expect(familyOf('reference', '#').defaultConfig(problem)).toEqual({ WG: 32, PER_ITEM: 1 });
  expect(familyOf('PER_ITEM: 1', 'PER_ITEM: 2').defaultConfig({ n: 32 })).toEqual({ WG: 32, PER_ITEM: 1 });
});

test('several problems and presets take their defaults from the first', () => {
  const { spec } = readChanged('{ n: 1024 }', '[{ n: 64, m: 2 }, { n: 128 }]\npresets: { big: { m: 9 } }');
  expect(specOperation(spec)).toMatchObject({
    defaultProblems: [
      { n: 64, m: 2 },
      { n: 128, m: 2 },
    ],
    presets: { big: { n: 64, m: 9 } },
  });
});

test('each random fill has a seed of its own', () => {
  const { fills } = specOperation(readChanged().spec).workload(problem);
  expect(fills.x).toMatchObject({ min: -1, max: 1 });
  expect(fills.x.seed).not.toBe(fills.y.seed);
});

test('an output of 3-vectors is padded', () => {
  const { buffers } = familyOf('y, type: float', 'y, type: float3', {
    'k.cl': source.replace('float *y', 'float3 *y'),
  }).plan(problem, { WG: 32, PER_ITEM: 1 });
  expect(buffers[0]).toMatchObject({ length: 4096, padded: true });
});

test.each([
  [
    '',
    '',
    { n: 1000 },
    '8:5: The space is empty: the constraint "n % (WG * PER_ITEM) == 0" prunes all 4 configs. The problem is n=1000.',
  ],
  ['WG: 32', 'WG: 64', { n: 32 }, `14:1: the reference's config WG=64, PER_ITEM=1 fails the constraint`],
  [
    'n // PER_ITEM',
    'n / 3',
    {},
    '9:20: a global launch size must be a whole number, but "n / 3" is 341.3333333333333 with n=1024. Round it',
  ],
  ['n // PER_ITEM', 'n // 2048', {}, '9:20: a global launch size must be at least 1'],
  ['size: n', 'size: n ** 4', {}, '11:5: "y" is too large'],
  ['value: 2.5', 'value: 1 / (n - 1024)', {}, '13:36: in "1 / (n - 1024)", it divides by zero.'],
  ['value: 2.5', 'value: 1e39', {}, '13:36: the value of "a" must fit the type float'],
  ['fill: random }', 'fill: x.npy }', {}, '12:44: dir/x.npy has 2 elements, but the size of "x" needs 1024.'],
  ['== 0', '< "a"', {}, '8:5: In the constraint'],
])('checkSpec names %j as %j', (from, to, given, message) => {
  const { spec } = readChanged(from, to, { 'x.npy': npyFile('<f4', [2], Float32Array.of(1, 2)) });
  expect(() => checkSpec(spec, given)).toThrow(`dir/k.yaml:${message}`);
});

test('a constraint on the device is left to each device', () => {
  expect(() => checkSpec(readChanged('== 0', '== 0 and device.fp64').spec, {})).not.toThrow();
});
