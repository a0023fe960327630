import { expect, test } from 'vitest';
import { isSettled, median, medianInterval, rankInterleaved } from './statistics.ts';

const scaled = (samples, factor) => samples.map((sample) => sample * factor);
const drifting = [10, 12, 15, 19, 24, 30, 37, 45];

test('the median of an even count lies between the middle two', () => {
  expect([median([3, 1, 100]), median([4, 1, 2, 100])]).toEqual([3, 3]);
});

// The ranks are those of the published tables for the sign test.
test.each([
  [1, 1, 1],
  [6, 1, 6],
  [9, 2, 8],
  [20, 6, 15],
  [100, 40, 61],
])('of %i samples, the interval runs from rank %i to rank %i', (count, low, high) => {
  expect(medianInterval(Array.from({ length: count }, (_, i) => count - i))).toEqual({ low, high });
});

test('drift cancels within a round, and a difference under 2% is a tie', () => {
  const variants = [scaled(drifting, 1.1), drifting, scaled(drifting, 1.01)];
  expect(rankInterleaved(variants)).toMatchObject([
    { index: 1, ratio: 1, tied: false },
    { index: 2, tied: true },
    { index: 0, ratio: expect.closeTo(1.1), tied: false },
  ]);
  expect(isSettled(variants)).toBe(true);
});

test('a variant that left early takes no rounds from the others', () => {
  const unluckyAtFirst = [30, 10, 10, 10, 10, 10];
  expect(rankInterleaved([[300], Array(6).fill(11), unluckyAtFirst])).toMatchObject([
    { index: 2, timeMs: 10 },
    { index: 1 },
    { index: 0, timeMs: 300, ratio: 10, tied: false },
  ]);
});

test('few rounds, or rounds that disagree, settle nothing', () => {
  expect(isSettled([drifting.slice(0, 5), scaled(drifting, 2).slice(0, 5)])).toBe(false);
  expect(isSettled([Array(6).fill(10), [9, 11, 9, 11, 11, 11]])).toBe(false);
});
