import { expect, test } from 'vitest';
import { drive, spaceOf, upTo } from './landscapes.test-support.ts';
import { createSearch } from './search.ts';

const space = spaceOf({ a: upTo(50) });
const named = (trials) => trials.map(({ family, config }) => `${family}${config.a}`);

test('auto tries every default, then the presets that are valid, before it guesses', () => {
  const families = ['f', 'g'].map((family) => ({
    family,
    space,
    start: { a: 1 },
    presets: [{ a: 99 }, { a: 7 }],
  }));
  const trials = drive(createSearch({ strategy: 'auto', seed: 1, budget: 20, families }), 4, () => 1);
  expect(named(trials)).toEqual(['f1', 'g1', 'f7', 'g7']);
});

test('a small budget goes to the families that did well elsewhere', () => {
  const times = { first: 5, slow: 4, fast: 1, alike: 1.05 };
  const families = Object.entries(times).map(([family, timeMs]) => ({
    family,
    space,
    start: { a: 1 },
    priors: [
      { name: 'elsewhere', observations: [1, 2, 3].map((a) => ({ config: { a }, timeMs: timeMs * a })) },
    ],
  }));
  const search = createSearch({ strategy: 'auto', seed: 1, budget: 10, families });
  const trials = drive(search, 10, ({ a }, family) => times[family] * a);
  const count = (name) => trials.filter(({ family }) => family === name).length;
  expect(['first', 'slow'].map(count)).toEqual([1, 0]);
  expect(count('alike')).toBeGreaterThan(2);
});
