import { InputError } from '@tunefarm/space';
import { expect, test } from 'vitest';
import { findStrategy, strategyNames } from '../index.ts';
import { upTo } from '../landscapes.test-support.ts';
import { replay } from './replay.ts';

const observations = upTo(12).flatMap((a) =>
  upTo(a).map((b) => ({ config: { a, b }, timeMs: a === 1 ? null : 2 + Math.abs(a - 9) + Math.abs(b - 4) })),
);
const options = { observations, strategy: 'auto', budget: 12, seeds: 2 };
const keyOf = (config) => JSON.stringify(config);

test('scores the optimum over the best found, and a failure uses up a trial', () => {
  const scoreAt = (budget) => replay({ ...options, strategy: 'exhaustive', budget }).score;
  expect([scoreAt(1), scoreAt(2), scoreAt(3), scoreAt(1000)]).toEqual([0, 2 / 12, 2 / 11, 1]);
});

const replayable = strategyNames.filter((name) => !findStrategy(name).needsModel);

test.each(replayable)('%s spends its budget on distinct recorded configs', (strategy) => {
  const recorded = new Set(observations.map(({ config }) => keyOf(config)));
  const { runs } = replay({ ...options, strategy, inFlight: 5 });
  expect(runs.map(({ seed }) => seed)).toEqual([0, 1]);
  for (const { trials } of runs) {
    expect(trials).toHaveLength(12);
    expect(new Set(trials.map(keyOf).filter((key) => recorded.has(key))).size).toBe(12);
  }
});

test.each(replayable)(
  '%s sees neither the times that it did not ask for nor the order of rows',
  (strategy) => {
    const trialsOn = (rows) => replay({ ...options, strategy, seeds: 1, observations: rows }).runs[0].trials;
    const asked = new Set(trialsOn(observations).map(keyOf));
    const changed = observations.map((row) =>
      asked.has(keyOf(row.config)) ? row : { ...row, timeMs: 0.01 },
    );
    expect(trialsOn(changed.toReversed())).toEqual(trialsOn(observations));
  },
);

test.each([
  [{ budget: 0 }, 'The budget'],
  [{ seeds: 1.5 }, 'seeds'],
  [{ inFlight: Number.NaN }, 'in flight'],
  [{ observations: observations.slice(0, 1) }, 'no optimum'],
])('names the fault in %j', (change, cause) => {
  expect(() => replay({ ...options, ...change })).toThrow(InputError);
  expect(() => replay({ ...options, ...change })).toThrow(cause);
});

test('a strategy that needs a time model is refused', () => {
  const observations = [{ config: { a: 1 }, timeMs: 1 }];
  expect(() => replay({ observations, strategy: 'shortlist', budget: 1, seeds: 1 })).toThrow(
    'a recording has none',
  );
});
