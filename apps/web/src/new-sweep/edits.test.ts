import { expect, test } from 'vitest';
import { editsOf, readValues } from './edits.ts';

const numbers = { name: 'WG', values: [1, 2] };

test.each([
  ['4, 8,8 ,', numbers, [4, 8]],
  ['[0.5, 1e3]', numbers, [0.5, 1000]],
  ['range(3)', numbers, [0, 1, 2]],
  ['range(8, 0, -3)', numbers, [8, 5, 2]],
  ['true', { name: 'STAGE', values: [false, true] }, [true]],
  ['n, 7', { name: 'ORDER', values: ['n', 'm'] }, ['n', '7']],
  ['', numbers, 'Give at least one value.'],
  ['range(5, 1)', numbers, 'Give at least one value.'],
  ['1, two', numbers, '“two” is not a number.'],
  ['range(1, 9, 0)', numbers, expect.stringContaining('Write a range as')],
  ['range(1000000000000)', numbers, 'A parameter has at most 10,000 values.'],
])('reads "%s"', (text, parameter, expected) => {
  expect(readValues(text, parameter)).toEqual(expected);
});

test('edits hold only what was changed, and wait for a list that is unreadable', () => {
  const families = [{ name: 'f', parameters: [numbers, { name: 'constructor', values: [1] }] }];
  const edits = (text, constraints = '') =>
    editsOf(families, new Map([['f', { values: new Map([['WG', text]]), constraints }]]));
  expect(edits('1, 2')).toEqual([]);
  expect(edits('2', ' WG > 1 \n\n')).toEqual([
    { family: 'f', values: { WG: [2] }, constraints: [{ text: 'WG > 1' }] },
  ]);
  expect(edits('x')).toBeNull();
});
