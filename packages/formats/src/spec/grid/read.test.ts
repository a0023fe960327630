import { LocatedError } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { memoryFiles } from '../../files.test-support.ts';
import { readGridSpec, readSpec } from '../read.ts';

const read = (text, entry = 's.yaml') => readSpec(entry, memoryFiles({ [entry]: text })).spec;

test('rows of weights run along x, and say the same as a list of taps', () => {
  const dense = read('taps: [[0, 1/4, 0], [0, 0, "-2"], [0, 0, 0]]\nrhs: 1/8\nproblem: { width: 1 << 4 }');
  const listed = read(
    'taps: [{ offset: [0, -1], weight: 0.25 }, { offset: [1, 0], weight: -2 }]\nrhs: 0.125',
  );
  const taps = [
    { offset: [0, -1], weight: 0.25 },
    { offset: [1, 0], weight: -2 },
  ];
  expect([dense.stencil, listed.stencil]).toEqual(Array(2).fill({ taps, source: 0.125, constant: 0 }));
  expect(dense).toMatchObject({ grid: 'stencil', name: 's', problems: [{ values: { width: 16 } }] });
  expect(read('taps: [[[1]], [[0]], [[0]]]').stencil.taps).toEqual([{ offset: [0, 0, -1], weight: 1 }]);
  expect(read('taps: [{ offset: 2, weight: 1 }]').stencil.taps).toEqual([{ offset: [2], weight: 1 }]);
});

test('stages are put in order, and groupings become letters in that order', () => {
  const { pipeline } = read(`inputs: a
stages:
  d: b + c[0, 1]
  b: { input: a, taps: [1, 0, 2] }
  c: a * 2
groupings: [[c, [b, d]]]`);
  expect(pipeline).toMatchObject({
    inputs: ['a'],
    outputs: ['d'],
    range: [0, 1],
    stages: [{ name: 'b', taps: [{ offset: [-1, 0] }, { offset: [1, 0] }] }, { name: 'c' }, { name: 'd' }],
    groupings: [{ text: 'bab' }],
  });
});

test("a file that is called like a built-in operation keeps out of that one's results", () => {
  expect(read('taps: [1]', 'stencil.yaml').name).toBe('my-stencil');
});

test("a kernel's spec is neither", () => {
  expect(
    readGridSpec('k.yaml', memoryFiles({ 'k.yaml': 'parameters: { A: [1] }\nstage: 1' })),
  ).toBeUndefined();
});

const staged = (stages, more = '') => `inputs: [a]\nstages: { ${stages} }\n${more}`;

test.each([
  ['tap: [1]', '1:1: unknown key "tap". Did you mean "taps"?'],
  ['taps: [1]\nsteps: 4', '2:1: "steps" belongs under "problem"'],
  ['taps: [1]\nproblem: { widht: 4 }', '2:12: unknown key "widht". Did you mean "width"?'],
  ['taps: [1]\nname: stencil', '2:7: "stencil" is the name of a built-in'],
  ['taps: [1, 2]', '1:7: a list of 2 has no centre'],
  ['taps: [[1, 2, 3], [1], [1, 2, 3]]', '1:19: expected a list of 3'],
  ['taps: [1, [2], 3]', '1:11: expected a weight'],
  ['taps: [[]]', '1:8: a list of 0 has no centre'],
  ['taps: [1, x, 3]', '1:11: expected a number, or arithmetic such as 1/5, but found "x"'],
  ['taps: [1e39]', '1:8: a float cannot hold'],
  ['taps: [0]', '1:7: every weight is 0'],
  ['taps: [{ offset: 33, weight: 1 }]', '1:18: an offset is whole numbers up to ±32'],
  ['taps: [{ offset: [], weight: 1 }]', '1:7: the taps have 0 dimensions'],
  ['taps: [{ offset: 1, weight: 1 }, { offset: [1], weight: 2 }]', '1:44: the offset [1] is there twice'],
  ['taps: [{ offset: 1, weight: 1 }, { offset: [1, 0], weight: 2 }]', '1:44: this offset has 2 dimensions'],
  ['taps: [{ offset: 1, weight: 1 }, 2]', '1:34: expected { offset, weight }'],
  [staged(''), '2:1: there are no stages'],
  [staged('b: a + c, c: b'), '2:11: the stages form a cycle: "b" reads "c" reads "b"'],
  [staged('b: a + b'), 'cycle: "b" reads "b"'],
  [
    staged('blurred: a, c: 2 * blured'),
    '2:30: in "2 * blured", unknown name "blured". Did you mean "blurred"?',
  ],
  [staged('b: a +'), 'expected a value'],
  [staged('b: { input: z, taps: [1] }'), '2:23: there is no input or stage "z"'],
  [staged('b: { input: a, taps: [[[1]]] }'), 'the taps have 3 dimensions, and may have 1 to 2'],
  [staged('a: a'), '2:11: "a" is there twice'],
  [staged('constructor: a'), '2:11: "constructor" is reserved'],
  [staged('not: a'), '"not" is reserved'],
  [staged('b: a, c: "1"'), '"c" reads no grid'],
  [staged('b: a, c: a', 'outputs: b'), '2:17: no stage reads "c", and it is not an output'],
  [staged('b: a', 'outputs: [a]'), '3:11: there is no stage "a"'],
  [staged('b: a', 'range: [1, 1]'), '3:8: expected [min, max]'],
  [staged('b: a', 'problem: { border: fixed }'), 'expected one of edge, zero'],
  [staged('b: a, c: b', 'groupings: [[b]]'), '3:13: this grouping leaves out "c"'],
  [staged('b: a, c: b', 'groupings: [[b, [b, c]]]'), '3:18: "b" is there twice'],
  [
    staged(Array.from({ length: 25 }, (_, index) => `s${index}: a`).join()),
    '"stages" has 25 entries, and the limit is 24',
  ],
])('%j is refused', (text, message) => {
  expect(() => read(text)).toThrow(LocatedError);
  expect(() => read(text)).toThrow(message);
});
