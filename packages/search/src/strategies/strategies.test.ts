import { createRandom } from '@tunefarm/space';
import { expect, test } from 'vitest';
import { createSearch } from '../index.ts';
import { bestTime, drive, mean, spaceOf, tileSpace, tileTime, upTo } from '../landscapes.test-support.ts';

const space = tileSpace();
const seeds = upTo(4);
const searchOf = (strategy, seed, budget) =>
  createSearch({ strategy, seed, budget, families: [{ family: 'f', space }] });
const timeOf = (config) => tileTime(config);

test.each(['greedy', 'tabu', 'surrogate', 'auto'])('%s beats random', (strategy) => {
  const score = (name) =>
    mean(seeds.map((seed) => 1 / bestTime(drive(searchOf(name, seed, 70), 70, timeOf))));
  expect(score(strategy)).toBeGreaterThan(score('random') + 0.15);
});

test('auto finds a narrow valley through noise, with several trials in flight', () => {
  const scores = seeds.map((seed) => {
    const noise = createRandom(seed);
    const noisy = (config) => timeOf(config) && timeOf(config) * (1 + 0.1 * noise());
    const trials = drive(searchOf('auto', seed, 80), 80, noisy, 4);
    return 1 / bestTime(trials.map(({ config }) => ({ timeMs: timeOf(config) })));
  });
  expect(mean(scores)).toBeGreaterThan(0.95);
});

test('the surrogate learns which configs fail', () => {
  // Two thirds of the space fail, and the times of the rest give no hint of where.
  const noise = createRandom(1);
  const mostlyFailing = ({ order }) => (order === 'row' ? 1 + noise() : null);
  const late = seeds.flatMap((seed) => drive(searchOf('surrogate', seed, 50), 50, mostlyFailing).slice(20));
  expect(mean(late.map(({ timeMs }) => (timeMs === null ? 1 : 0)))).toBeLessThan(0.2);
});

test('greedy doubles its way to the minimum', () => {
  const families = [{ family: 'f', space: spaceOf({ tile: upTo(64) }), start: { tile: 2 } }];
  const trials = drive(
    createSearch({ strategy: 'greedy', seed: 1, families }),
    5,
    ({ tile }) => 1 + Math.abs(tile - 16),
  );
  expect(trials.map(({ config }) => config.tile)).toEqual([2, 4, 8, 16, 32]);
});

test('auto gives most trials to the family that shows promise, and some to each', () => {
  const factors = { slow: 20, fast: 1, broken: null };
  const families = Object.keys(factors).map((family) => ({ family, space }));
  const search = createSearch({ strategy: 'auto', seed: 1, budget: 80, families });
  const trials = drive(
    search,
    80,
    (config, family) => factors[family] && timeOf(config) && factors[family] * timeOf(config),
    2,
  );
  const count = (name) => trials.filter(({ family }) => family === name).length;
  expect(count('fast')).toBeGreaterThan(55);
  expect(Math.min(count('slow'), count('broken'))).toBeGreaterThanOrEqual(5);
});

test('auto hands out a space that the budget covers in an order that no result changes', () => {
  const families = [{ family: 'f', space: spaceOf({ a: upTo(8), b: upTo(6) }) }];
  const order = (timeOf) =>
    drive(createSearch({ strategy: 'auto', seed: 1, budget: 48, families }), 48, timeOf).map(
      ({ config }) => config,
    );
  expect(order(({ a }) => a)).toEqual(order(({ b }) => 1 / b));
});

test('auto carries on from thousands of stored trials', () => {
  const search = searchOf('auto', 1);
  const stored = drive(searchOf('random', 1), 3000, timeOf).filter(({ timeMs }) => timeMs !== 1);
  for (const trial of stored) search.tell(trial, trial.timeMs);
  expect(bestTime(drive(search, 10, timeOf))).toBe(1);
});
