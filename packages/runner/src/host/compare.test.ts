import { expect, test } from 'vitest';
import { compareBits, compareValues } from './compare.ts';
import { encodeElements, flippedData } from './data.ts';

const data = (type, values) => encodeElements(type, values.length, (index) => values[index]);
const tolerance = { relative: 0.1, absolute: 0.5 };

test.each(['half', 'float', 'double'])(
  '%s: within the tolerance passes, and so do equal infinities',
  (type) => {
    const expected = data(type, [10, 0, Infinity, -Infinity]);
    const got = data(type, [11.5, -0.5, Infinity, -Infinity]);
    expect(compareValues(type, expected, got, tolerance)).toEqual({
      difference: null,
      absolute: 1.5,
      relative: 0.15,
    });
  },
);

test.each([
  [10, 11.75],
  [1, NaN],
  [NaN, NaN],
  [Infinity, 1],
  [Infinity, -Infinity],
  [1, Infinity],
])('expected %d and got %d fails', (expected, got) => {
  for (const type of ['half', 'float', 'double']) {
    const { difference } = compareValues(
      type,
      data(type, [1, expected, expected]),
      data(type, [1, got, got]),
      tolerance,
    );
    expect(difference).toEqual({ index: 1, expected: String(expected), got: String(got), count: 2 });
  }
});

test('64-bit integers are compared to the last bit', () => {
  const difference = compareBits(
    'long',
    data('long', [1, '-9007199254740993']),
    data('long', [1, '-9007199254740992']),
  );
  expect(difference).toEqual({ index: 1, expected: '-9007199254740993', got: '-9007199254740992', count: 1 });
});

test.each(['char', 'ushort', 'int', 'ulong'])('flipped %s data differs in every element', (type) => {
  const original = data(type, [0, 1, 127, 0xa5]);
  expect(compareBits(type, original, flippedData(original, type)).count).toBe(4);
});
