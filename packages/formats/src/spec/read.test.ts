import { InputError, resolvedSpecSchema } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { memoryFiles } from '../files.test-support.ts';
import { readSpaceFile, readSpec } from './read.ts';
import { readChanged, saxpy, source } from './saxpy.test-support.ts';

const withoutPlaces = ({ spec }) => JSON.stringify(spec, (key, value) => (key === 'at' ? undefined : value));
const clean = withoutPlaces(readChanged());

test('a resolved spec is plain JSON that passes its schema', () => {
  const { spec, warnings } = readChanged();
  expect(resolvedSpecSchema.parse(JSON.parse(JSON.stringify(spec)))).toEqual(spec);
  expect(spec.arguments[0]).toMatchObject({ role: 'inout', tolerance: { relative: 1e-4, absolute: 1e-6 } });
  expect(warnings).toEqual([]);
});

describe('a file as people save it gives the same spec', () => {
  test.each([
    ['[32, 64]', '["32", \'64\']'],
    ['1024', '"1024"'],
    ['1024', '1 << 10'],
    ['1e-4', '"1e-4"'],
    ['2.5', '"2.5"'],
    ['output: true', 'output: "True"'],
    ['output: true', 'output: yes'],
    ['WG: 32', 'WG: "32"'],
    ['k.cl', '.\\k.cl'],
    ['kernel: saxpy', 'kernel: saxpy\ndefines:'],
    ['local: [WG]', 'local: WG'],
    ['kernel: ', 'kernel:\u00a0'],
    [
      '{ name: x, type: float, size: n, fill: random }',
      '{ <<: { type: float, size: n }, name: x, fill: random }',
    ],
  ])('%s as %s', (from, to) => expect(withoutPlaces(readChanged(from, to))).toBe(clean));

  test('UTF-16 with CRLF', () => {
    const saved = (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(withoutPlaces(readChanged('', '', { 'k.yaml': saved(saxpy), 'k.cl': saved(source) }))).toBe(clean);
  });

  test('JSON with comments and trailing commas', () => {
    const json = `// a spec\n${JSON.stringify(parse(saxpy), null, 1).replace(/\n}$/, ', /* end */ }')}`;
    expect(withoutPlaces(readSpec('k.json', memoryFiles({ 'k.json': json, 'k.cl': source })))).toBe(clean);
  });

  test('an accent that the disk spells in two parts', () => {
    const { spec } = readChanged('k.cl', '../my café/k.cl', { ['../my café/k.cl'.normalize('NFD')]: source });
    expect(spec.sources[0].text).toBe(source);
  });
});

test.each([
  ['constraints:', 'constraint:', '7:1: unknown key "constraint". Did you mean "constraints"?'],
  ['output:', 'ouput:', '11:52: unknown key "ouput". Did you mean "output"?'],
  ['global:', 'globl:', '9:11: unknown key "globl". Did you mean "global"?'],
  ['(WG *', '(GW *', '8:10: in "n % (GW * PER_ITEM) == 0", unknown name "GW". Did you mean "WG"?'],
  ['== 0', '= 0', '8:25: in "n % (WG * PER_ITEM) = 0", unexpected "=". Write "==" to compare.'],
  ['- n %', '- !n %', '8:5: YAML reads "!" here as a tag.'],
  ['- n %', '- ! n %', '8:7: YAML reads "!" here as a tag.'],
  [
    '- n % (WG * PER_ITEM) == 0',
    '- { text: WG > 1, class: hardwre }',
    '8:28: in "class", expected one of algorithm, problem, hardware, but found "hardwre". Did you mean "hardware"?',
  ],
  ['[32, 64]', '[]', '5:3: the parameter "WG" has no values.'],
  ['[32, 64]', '', '5:7: in "WG", expected a list of values or an expression, but found nothing.'],
  ['[32, 64]', '[1] + [2]', '5:11: this is not valid YAML'],
  ['range(1, 3)', 'range(10 ** 9)', '6:13: in "range(10 ** 9)", it makes 1000000000 values'],
  ['range(1, 3)', 'range(WG)', `6:19: a parameter's values cannot depend on the parameter "WG".`],
  ['  PER_ITEM:', '  WG:', '6:3: the key "WG" is there twice.'],
  ['  PER_ITEM:', '  __proto__:', '6:3: "__proto__" cannot be a name.'],
  ['  PER_ITEM:', '  PER-ITEM:', '6:3: "PER-ITEM" cannot be a name'],
  [
    'local: [WG]',
    'local: [device.maxWorkGroupSize]',
    '9:44: only constraints may use "device.maxWorkGroupSize"',
  ],
  ['local: [WG]', 'local: [WG, 1]', '9:44: "local" and "global" need as many dimensions'],
  ['y, type: float', 'y, type: flaot', '11:22: unknown type "flaot". Did you mean "float"?'],
  [
    'size: n, fill: random, o',
    'size: WG, fill: random, o',
    `11:35: an output's size cannot depend on the parameter "WG".`,
  ],
  [
    'fill: random }',
    'fill: randon }',
    '12:44: a fill is "random", a number, a .npy file or { min, max }, not "randon". Did you mean "random"?',
  ],
  ['fill: random }', 'fill: x.npy }', '12:44: the file "dir/x.npy" was not found.'],
  [', fill: random }', ' }', '12:5: "x" needs a "fill"'],
  ['name: x', 'name: y', '12:5: there are two arguments named "y".'],
  ['value: 2.5', 'value: 2.5, size: 1', '13:41: "a" is a scalar, which takes no "size".'],
  ['k.cl', 'other.cl', '1:9: the source file "dir/other.cl" was not found.'],
  ['WG: 32', 'WGG: 32', '14:24: unknown parameter "WGG". Did you mean "WG"?'],
  [', output: true', '', '14:1: there is nothing to verify'],
  ['1e-4', '-1', '15:12: a tolerance cannot be negative.'],
  ['1e-4', 'small', '15:24: in "relative", expected a number, but found "small".'],
  ['{ n: 1024 }', '[{ n: 1 }, { m: 2 }]', `3:21: The spec's problem has no value named "m".`],
  ['tolerance:', 'default: { WG: 48 }\ntolerance:', '15:16: 48 is not one of the values of "WG".'],
])('names the mistake of %s as %s', (from, to, message) => {
  expect(() => readChanged(from, to)).toThrow(`dir/k.yaml:${message}`);
});

test.each([
  ['k.yaml', '', /the file is empty/],
  ['k.yaml', '#'.repeat(2 ** 21), /limit is 1 MiB/],
  [
    'k.yaml',
    `a0: &a0 [1]\n${Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`).join('\n')}`,
    /aliases/,
  ],
  ['k.yaml', 'a: &a [*a]', /nested more than/],
  ['k.yaml', `a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, /nested more than/],
  ['k.json', '['.repeat(100_000), /nested more than/],
  ['k.json', '{ "parameters": {}\n "a": 1 }', /k.json:2:2: this is not valid JSON: comma expected/],
])('refuses file %#', (name, text, message) => {
  expect(() => readSpec(name, memoryFiles({ [name]: text }))).toThrow(message);
});

test('warns of what is probably not meant', () => {
  expect(readChanged('[WG]', '[32]').warnings).toEqual([expect.stringContaining('uses the parameter "WG"')]);
  expect(readChanged('', '', { 'k.cl': `#define PER_ITEM 4\n${source}` }).warnings).toEqual([
    expect.stringContaining('overrides'),
  ]);
  expect(readChanged('reference', '#').warnings).toEqual([expect.stringContaining('unverified')]);
});

test('a damaged spec gives a spec or an InputError', () => {
  const inserted = fc.constantFrom('', ...':,-[]{}&*!|"#\n ?', 'null', '.inf', '[]', '{}');
  const property = fc.property(fc.nat(saxpy.length), fc.nat(12), inserted, (at, cut, text) => {
    try {
      const { spec } = readChanged('', '', { 'k.yaml': saxpy.slice(0, at) + text + saxpy.slice(at + cut) });
      expect(resolvedSpecSchema.safeParse(spec).success).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
});

describe('a space file', () => {
  const read = (text) => readSpaceFile('s.yaml', memoryFiles({ 's.yaml': text }));

  test('may be a whole spec without its source, or carry published counts', () => {
    const file = read(`${saxpy}valid: 4`);
    const problem = file.completeProblem({ n: '32' });
    expect(buildSpace(file.space(problem), problem).size).toBe(1);
    expect(() => file.completeProblem({ N: 1 })).toThrow('Did you mean "n"?');
  });

  test.each([
    ['[2 ** i for i in range(1, 4)]', [2, 4, 8]],
    ['[1, min(n, 4), n // 2, 4]', [1, 4, 8]],
    ['"[1] + list(range(8, n + 1, 8))"', [1, 8, 16]],
    ['[float, "", -O3, true]', ['float', '', '-O3', true]],
    ['7', [7]],
  ])('reads the values %s', (written, values) => {
    expect(
      read(`problem: { n: 16 }\nparameters:\n  A: ${written}`).space({ n: 16 }).parameters[0].values,
    ).toEqual(values);
  });
});
