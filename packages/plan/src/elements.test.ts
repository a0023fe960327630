import { expect, test } from 'vitest';
import { halfToNumber, numberToHalf } from './elements.ts';
import { randomElement } from './random-fill.ts';

test('every half survives the round trip', () => {
  const changed = Array.from({ length: 1 << 16 }, (_, bits) => bits).filter(
    (bits) => !Number.isNaN(halfToNumber(bits)) && numberToHalf(halfToNumber(bits)) !== bits,
  );
  expect(changed).toEqual([]);
});

test.each([
  [1, 0x3c00],
  [1 + 2 ** -11, 0x3c00],
  [1 + 3 * 2 ** -11, 0x3c02],
  [2 - 2 ** -12, 0x4000],
  [65519, 0x7bff],
  [65520, 0x7c00],
  [2 ** -25, 0],
  [-(2 ** -24), 0x8001],
])('%d rounds to the half %i', (value, bits) => {
  expect(numberToHalf(value)).toBe(bits);
});

test.each(['half', 'float', 'double'])(
  'random %s elements fill [-1, 1) evenly, and differ by seed',
  (type) => {
    const draw = (seed) =>
      Array.from({ length: 20_000 }, (_, index) =>
        randomElement({ kind: 'random', seed, min: -1, max: 1 }, type, index),
      );
    const [a, b] = [draw(0), draw(1)];
    expect(a.every((value) => value >= -1 && value < 1)).toBe(true);
    expect(a.filter((value) => value < -0.5).length / a.length).toBeCloseTo(0.25, 1);
    expect(a.reduce((sum, value, index) => sum + value * b[index], 0) / a.length).toBeCloseTo(0, 1);
  },
);
