import { expect, test } from 'vitest';
import { shareTrials } from './shares.ts';

const claimants = (times, most = []) =>
  times.map((timeMs, index) => ({ timeMs, spent: 10, most: most[index] ?? 1e9 }));

test('trials go where the time is', () => {
  expect(shareTrials(claimants([6, 3, 0.01]), 70)).toEqual([60, 30, 10]);
});

test('what a small space cannot use goes to the others, or to nobody', () => {
  expect(shareTrials(claimants([6, 3], [15]), 70)).toEqual([15, 75]);
  expect(shareTrials(claimants([6, 3], [15, 12]), 70)).toEqual([15, 12]);
  expect(shareTrials([], 70)).toEqual([]);
});

test('a huge budget is spent whole', () => {
  const [first, second] = shareTrials(claimants([3, 1]), 1e7 - 20);
  expect(first + second).toBe(1e7);
  expect(first / second).toBeCloseTo(3, 1);
});
