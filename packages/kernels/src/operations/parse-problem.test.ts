import { InputError } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { conv2d } from '../conv2d/index.ts';
import { gemm } from '../gemm/index.ts';
import { parseProblem } from './parse-problem.ts';

const anyProblem = { ...gemm, name: 'mine', presets: {}, completeProblem: (given) => given };

test('values that are not given come from the default problem', () => {
  expect(parseProblem(gemm, '')).toEqual(gemm.defaultProblems[0]);
  expect(parseProblem(gemm, ' m = 1e3, transB=true,transA=0 ')).toEqual({
    m: 1000,
    n: 256,
    k: 256,
    batch: 1,
    transA: false,
    transB: true,
    storage: 'float',
  });
});

test('values override a preset, and leave it as it was', () => {
  const preset = conv2d.presets['alexnet-l3'];
  expect(parseProblem(conv2d, 'alexnet-l3,batch=16')).toEqual({ ...preset, batch: 16 });
  expect(parseProblem(conv2d, 'alexnet-l3').batch).toBe(128);
});

test('one problem has one stored form', () => {
  const stored = (text) => JSON.stringify(parseProblem(conv2d, text));
  expect(stored('layout=chwn,pad=-0,batch=8.0')).toBe(stored('batch=8,pad=0'));
});

test('any operation gets numbers, booleans and text', () => {
  expect(parseProblem(anyProblem, 'a=-2.5,b=False,c=0x10,d=1e999')).toEqual({
    a: -2.5,
    b: false,
    c: '0x10',
    d: '1e999',
  });
});

test.each(
  [
    [gemm, 'bacth=2', 'no "bacth". Did you mean "batch"?'],
    [gemm, '__proto__=1', 'no "__proto__"'],
    [gemm, 'constructor', 'no preset "constructor"'],
    [gemm, 'm=0', 'm must be a whole number, 1 or more, but is 0'],
    [gemm, 'm=2.5', 'but is 2.5'],
    [gemm, 'm=big', 'but is "big"'],
    [gemm, 'm=true', 'but is true'],
    [gemm, 'm=1,m=2', 'gives m twice'],
    [gemm, 'm=', 'Expected NAME=VALUE'],
    [gemm, 'm=1,,n=2', 'Expected NAME=VALUE'],
    [gemm, 'm=1=2', 'Expected NAME=VALUE'],
    [gemm, 'transA=yes', 'transA must be true or false'],
    [gemm, 'storage=double', 'storage must be float or half'],
    [gemm, 'k=1e30', 'too large for 32-bit indices'],
    [gemm, 'm=65536,n=65536', '"c" would have 4294967296 elements'],
    [conv2d, 'alexnet-13', 'Did you mean "alexnet-l3"?'],
    [conv2d, 'batch=16,alexnet-l3', 'Only a preset, in first place'],
    [conv2d, 'pad=-1', 'pad must be a whole number, 0 or more'],
    [conv2d, 'layout=HWCN', 'layout must be CHWN or NHWC or NCHW'],
    [conv2d, 'height=2,pad=0', 'A 3×3 filter does not fit a 2×14 input'],
    [conv2d, 'alexnet-l1,batch=100000', '"images" would have'],
    [conv2d, 'pad=1e9,stride=1e9', 'too large for 32-bit indices'],
    [anyProblem, 'large', 'mine has no preset "large". Give values as NAME=VALUE.'],
  ].map(([operation, text, message]) => ({ operation, text, message })),
)('$text is refused', ({ operation, text, message }) => {
  expect(() => parseProblem(operation, text)).toThrow(InputError);
  expect(() => parseProblem(operation, text)).toThrow(message);
});
