import { readFileSync } from 'node:fs';
import { InputError } from '@tunefarm/plan';
import { buildSpace, evaluate, parseExpression } from '@tunefarm/space';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { damagedJson } from '../damage.test-support.ts';
import { memoryFiles } from '../files.test-support.ts';
import { readSpaceFile, readSpec } from '../spec/read.ts';

const source =
  '__kernel void twice(__global float *out, __global const char *in, int n) { out[0] = WG * TILE * GAIN; }';

function t1(change = (_kernel, _space) => {}) {
  const space = {
    TuningParameters: [
      { Name: 'WG', Type: 'int', Values: '[2 ** i for i in range(1, 4)]', Default: 4 },
      { Name: 'TILE', Type: 'int', Values: [1, 3], Default: [1] },
      { Name: 'GAIN', Type: 'float', Values: '[2.0]' },
    ],
    Conditions: [{ Expression: 'WG * TILE <= 12' }],
  };
  const kernel = {
    Language: 'OpenCL',
    KernelName: 'twice',
    KernelFile: 'twice.cl',
    ProblemSize: 16,
    GlobalSize: { X: 'ProblemSize // TILE', Y: '1' },
    LocalSize: { X: 'WG' },
    Arguments: [
      {
        Name: 'out',
        Type: 'float',
        MemoryType: 'Vector',
        AccessType: 'WriteOnly',
        Size: 'ProblemSize[0]',
        FillValue: 0,
      },
      {
        Type: 'int8',
        MemoryType: 'Vector',
        AccessType: 'ReadOnly',
        Size: '16 + max(TILE)',
        FillType: 'Random',
        FillValue: 9,
      },
      { Name: 'n', Type: 'int32', MemoryType: 'Scalar', FillValue: 16 },
    ],
  };
  change(kernel, space);
  return JSON.stringify({ ConfigurationSpace: space, KernelSpecification: kernel }, null, 1);
}
const raw = new Uint8Array(Float32Array.from({ length: 16 }, (_, i) => 2 * i).buffer);
const filesOf = (text) => memoryFiles({ 't1.json': text, 'twice.cl': source, 'out.bin': raw });
const read = (change) => readSpec('t1.json', filesOf(t1(change)));
const worked = ({ text }) => evaluate(parseExpression(text), { size: 16, WG: 4, TILE: 3 });

test('becomes a spec, whose whole default is its reference', () => {
  const { spec, warnings } = read();
  expect(spec).toMatchObject({
    name: 'twice',
    problems: [{ size: 16 }],
    parameters: [{ values: [2, 4, 8] }, { values: [1, 3] }, { isReal: true }],
    reference: { kind: 'run', config: { WG: 4, TILE: 1, GAIN: 2 } },
    arguments: [
      { role: 'inout' },
      { type: 'char', lanes: 1, role: 'input', fill: { min: 0, max: 9 } },
      { kind: 'scalar' },
    ],
  });
  expect(worked(spec.arguments[1].size)).toBe(19);
  expect(warnings).toEqual([expect.stringContaining('compared with the default config')]);
});

test('a default that is not among the values leaves it unverified', () => {
  const { spec, warnings } = read((_, space) => Object.assign(space.TuningParameters[0], { Default: 5 }));
  expect(spec.reference).toBeNull();
  expect(warnings.join()).toMatch(/the default 5 is not one.*unverified/);
});

test.each([
  ['work-items', {}, [5]],
  ['groups', { GlobalSizeType: 'CUDA' }, [20]],
  ["Kernel Tuner's divisors", { GridDivX: ['WG', 'TILE'], GridDivY: ['absent'] }, [8]],
])('a launch may be given in %s', (_, keys, global) => {
  const { spec } = read((kernel) => Object.assign(kernel, keys));
  expect(spec.sequence.steps[0].calls[0].global.map(worked)).toEqual(global);
});

test.each([
  { FillType: 'Generator', DataSource: '2 * i' },
  { FillType: 'BinaryRaw', DataSource: 'out.bin' },
])('a reference may come from a $FillType', (fill) => {
  const reference = { TargetName: 'out', ValidationThreshold: 0.1, ...fill };
  const { spec, files } = read((kernel) => Object.assign(kernel, { ReferenceArguments: [reference] }));
  expect(new Uint8Array(files.get(spec.reference.files.out.hash))).toEqual(raw);
  expect(spec.arguments[0].tolerance).toEqual({ absolute: 0.1, relative: 0 });
});

test.each([
  [{ Language: 'CUDA' }, '"CUDA"', 'describes a CUDA kernel'],
  [{ KernelFile: 'gone.cl' }, '"gone.cl"', 'source "gone.cl" was not found'],
  [{ KernelName: 'thrice' }, '"thrice"', 'thrice'],
  [{ LocalSize: { X: 'GW' } }, '"GW"', 'Did you mean "WG"'],
  [{ ReferenceArguments: [{ TargetName: 'n2' }] }, '"n2"', 'no Vector argument is named "n2"'],
  [{ ReferenceArguments: [{ TargetName: 'out', FillType: 'Script' }] }, '"Script"', 'Script cannot be used'],
  [
    { ReferenceArguments: [{ TargetName: 'out', FillType: 'Generator', DataSource: '1 / i' }] },
    '"1 / i"',
    'zero',
  ],
])('names the mistake in %j at its line', (keys, written, cause) => {
  const change = (kernel) => Object.assign(kernel, keys);
  const line =
    t1(change)
      .split('\n')
      .findIndex((text) => text.includes(written)) + 1;
  expect(() => read(change)).toThrow(new RegExp(`^t1.json:${line}:\\d+: .*${cause}`));
});

test("a CUDA kernel's space is counted without its source", () => {
  const text = t1((kernel) => Object.assign(kernel, { Language: 'CUDA', KernelFile: 'gone.cu' }));
  expect(buildSpace(readSpaceFile('t1.json', filesOf(text)).space({}), {}).size).toBe(5);
});

test('the example is read with no warning', () => {
  const readFile = (path) => readFileSync(new URL(`../../../../examples/t1/${path}`, import.meta.url));
  expect(readSpec('add_rows.json', readFile).warnings).toEqual([]);
});

test('a damaged file gives a spec or an InputError', () => {
  const reference = { TargetName: 'out', FillType: 'Generator', DataSource: 'i', ValidationThreshold: 1 };
  const whole = t1((kernel) => Object.assign(kernel, { ReferenceArguments: [reference], GridDivX: ['WG'] }));
  const property = fc.property(damagedJson(whole), (text) => {
    try {
      expect(readSpec('t1.json', filesOf(text)).spec.sources[0].text).toContain('twice');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 800 });
});
