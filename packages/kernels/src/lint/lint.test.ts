import { genericDevice } from '@tunefarm/plan';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findKernel, parseProblem } from '../index.ts';
import { gpusNamed, gpusOfDevice, lintPlan, lintSource } from './index.ts';
import { fixtures } from './rules/fixtures.test-support.ts';

const kernel = (body) => `kernel void k(global int *p, int n) {\n${body}\n}\n`;
const fence = 'barrier(CLK_LOCAL_MEM_FENCE);';

async function summary(source, options = [], audience = {}) {
  const { findings, warnings } = await lintSource(source, options, audience);
  return [
    ...findings.map(({ rule, line, repeats }) => `${rule} ${[line, ...repeats.map((place) => place.line)]}`),
    ...warnings.map(({ name, line }) => `${name} ${line}`),
  ];
}

describe('GPUs', () => {
  test.each([
    ['Adreno-640', ['adreno']],
    ['mali', ['midgard', 'bifrost']],
    ['mali-t628', ['midgard']],
    ['Mali G76', ['bifrost']],
    ['rtx4090', ['nvidia']],
    ['powervr', []],
  ])('%s names %j', (name, gpus) => expect(gpusNamed(name)).toEqual(gpus));

  test('a slip is named', () => expect(() => gpusNamed('adrneo-640')).toThrow('Did you mean "adreno"?'));

  test.each([
    [{ vendor: 'QUALCOMM', name: 'QUALCOMM Adreno(TM)' }, ['adreno']],
    [{ vendor: 'ARM', name: 'Mali-G615 MC5 r1p3' }, ['bifrost']],
    [{ vendor: 'Advanced Micro Devices, Inc.', name: 'gfx1030' }, ['amd']],
    [{ vendor: 'AuthenticAMD', name: 'AMD Ryzen 7 with Radeon Graphics', type: 'cpu' }, []],
  ])('%j is %j', (facts, gpus) => expect(gpusOfDevice({ ...genericDevice, ...facts })).toEqual(gpus));

  test('each hears only what is true for it', async () => {
    const source = kernel(`local int t[8]; t[0] = p[0];\n${fence}`);
    expect(await summary(source, [], { gpus: ['adreno'] })).toEqual(['barrier 3']);
    expect(await summary(source, [], { gpus: ['bifrost'] })).toEqual(['local-staging 2']);
    expect(await summary(source, [], { gpus: ['nvidia'] })).toEqual([]);
  });
});

describe('the preprocessor', () => {
  test('takes values from the options', async () => {
    const source = kernel('p[0] /= BY;');
    expect(await summary(source, ['-DBY=(2+1)'])).toEqual(['integer-division 2']);
    expect(await summary(source, ['-D', 'BY=4'])).toEqual([]);
    expect(await summary(source, ['-DBY=3', '-UBY'])).toEqual(['undefined-name 2']);
  });

  test('follows only the branches that are taken', async () => {
    const source = kernel(
      `#if V * 2 > 4 && defined(W)\n${fence}\n#elif !defined V\n#error no V\n#else\n${fence}\n#endif`,
    );
    expect(await summary(source, ['-DV=3', '-DW'])).toEqual(['barrier 3']);
    expect(await summary(source, ['-DV=3'])).toEqual(['barrier 7']);
    expect(await summary(source)).toEqual(['error-directive 5']);
  });

  test('places what a macro makes at its use', async () => {
    const macros =
      '#define JOIN(a, b) a##b\n#define LOAD(n, ...) \\\n  JOIN(vload, n)(__VA_ARGS__)\n#define p p\n';
    expect(
      await summary(macros + kernel('JOIN(int, 8) v = LOAD(4, 0, p).xxxxyyyy;\nv = LOAD(8, 0, p);')),
    ).toEqual(['wide-vector 7']);
  });

  test('gives the file and line that #line names, and the row in the text', async () => {
    const { findings } = await lintSource(kernel(`#line 40 "a b.h"\n\n  ${fence}`), []);
    expect(findings).toMatchObject([{ file: 'a b.h', line: 41, column: 3, row: 4 }]);
  });
});

describe('silence', () => {
  const source = (first, second = '') => kernel(`${first}\n${fence} ${second}\n${fence}`);
  test.each([
    [source(''), ['barrier 3,4']],
    [source('// tunefarm-ignore size-t, barrier: the scan needs it'), ['barrier 4']],
    [source('', '/* tunefarm-ignore */'), ['barrier 4']],
    [source('n++; // tunefarm-ignore barrier'), ['barrier 3,4']],
    [source('// tunefarm-ignore-file barrier'), []],
    [source('// tunefarm-ignore barier'), ['barrier 3,4', 'unknown-rule 2']],
  ])('by a comment in %j', async (text, expected) => expect(await summary(text)).toEqual(expected));

  test('by name, which must be a rule’s', async () => {
    expect(await summary(source(''), [], { ignore: ['barrier'] })).toEqual([]);
    await expect(summary('', [], { ignore: ['__proto__'] })).rejects.toThrow('There is no rule "__proto__".');
  });
});

describe('bad source', () => {
  const doubling = Array.from({ length: 40 }, (_, at) => `#define M${at + 1} M${at} M${at}\n`).join('');
  test.each([
    ['nothing', '', ['no-kernel 1']],
    [
      'one broken kernel',
      `kernel void a() {\nint x = ;\n}\n${kernel(fence)}`,
      ['barrier 5', 'syntax-error 2'],
    ],
    ['an open #if', `#if 1\n${kernel(fence)}`, ['barrier 3', 'syntax-error 1']],
    ['recursion', `void f() { f(); }\n${kernel('f();')}`, []],
    ['macros that double', `${doubling}M40`, ['too-complex 41']],
    ['a very long sum', kernel(`p[0] = n${' + n'.repeat(5000)};`), ['too-complex 2']],
    ['deep blocks', kernel('{'.repeat(5000) + '}'.repeat(5000)), ['too-complex 2']],
    ['a deep declarator', kernel(`int ${'*'.repeat(20_000)}q;`), ['too-complex 2']],
    [
      'names that objects have',
      kernel('int constructor = n, __proto__ = 2; p[0] = toString(constructor);'),
      [],
    ],
  ])('such as %s gives at most a warning', async (_, source, expected) =>
    expect(await summary(source)).toEqual(expected),
  );

  test('made by shuffling the words of good source never throws', async () => {
    const texts = Object.values(fixtures).flatMap(({ quiet }) => quiet);
    const sources = texts.map((text) =>
      (text.includes('kernel void') ? text : kernel(text)).match(/\w+|\s+|./g),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(3)), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(fc.constantFrom(...sources), edits, async (words, changes) => {
      const changed = [...words];
      for (const [to, from, count] of changes)
        changed.splice(to % words.length, count, words[from % words.length]);
      const { findings, warnings } = await lintSource(changed.join(''), []);
      for (const { line, column } of [...findings, ...warnings])
        expect(Math.min(line, column)).toBeGreaterThan(0);
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

test('a plan’s scratch buffer is held against the device’s largest allocation', async () => {
  const { operation, families } = findKernel('conv2d/im2col');
  const problem = parseProblem(operation, '');
  const plan = families[0].plan(problem, families[0].defaultConfig(problem));
  const rulesOn = async (maxMemAllocSize) => {
    const [{ findings }] = await lintPlan(plan, { device: { ...genericDevice, maxMemAllocSize } });
    return findings.map(({ rule }) => rule);
  };
  expect(await rulesOn(2 ** 16)).toContain('large-workspace');
  expect(await rulesOn(2 ** 30)).not.toContain('large-workspace');
});
