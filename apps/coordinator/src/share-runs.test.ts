import { expect, test } from 'vitest';
import { shareRuns } from './share-runs.ts';

test('calls that come together share a run, and a bad one fails alone', async () => {
  const runs = [];
  const invert = shareRuns(async (numbers) => {
    runs.push(numbers);
    if (numbers.includes(0)) throw new Error('zero');
    return numbers.map((number) => 1 / number);
  });
  expect(await Promise.all([1, 2, 4].map(invert))).toEqual([1, 0.5, 0.25]);
  expect(runs).toEqual([[1, 2, 4]]);
  expect(await Promise.allSettled([2, 0].map(invert))).toMatchObject([
    { value: 0.5 },
    { reason: { message: 'zero' } },
  ]);
});

test('a call never gets the answer of a run that began before it', async () => {
  let state = 'valid';
  let late;
  const look = shareRuns(async (calls) => {
    const seen = state;
    state = 'revoked';
    late ??= look();
    return calls.map(() => seen);
  });
  expect(await look()).toBe('valid');
  expect(await late).toBe('revoked');
});
