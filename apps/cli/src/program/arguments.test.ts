import { expect, test } from 'vitest';
import { duration, pairs, wholeNumber } from './arguments.ts';

test.each([
  ['500ms', 500],
  ['90s', 90_000],
  ['1.5m', 90_000],
  ['5 min', 300_000],
  ['1h30m', 5_400_000],
  ['3', 3000],
])('%s is %i ms', (text, ms) => {
  expect(duration(text)).toBe(ms);
});

test.each(['', '0s', '-1s', 's', '1x', '1s2', '1.2.3'])('"%s" is no duration', (text) => {
  expect(() => duration(text)).toThrow('such as 500ms');
});

test.each(['0', '1.5', '1e3', '0x10', '', 'ten', '11'])('"%s" is no whole number from 1 to 10', (text) => {
  expect(() => wholeNumber(1, 10)(text)).toThrow('from 1 to 10');
});

test('pairs add up over repeated flags, keep any name as text, and refuse a repeat', () => {
  expect(Object.entries(pairs(' model = Mali G78 ,__proto__=a=b', pairs('api=opencl')))).toEqual([
    ['api', 'opencl'],
    ['model', 'Mali G78'],
    ['__proto__', 'a=b'],
  ]);
  expect(() => pairs('a=1', { a: '2' })).toThrow('"a" twice');
});
