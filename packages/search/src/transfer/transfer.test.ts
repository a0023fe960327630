import { createRandom } from '@tunefarm/space';
import { expect, test } from 'vitest';
import { createSearch } from '../index.ts';
import { bestTime, drive, mean, spaceOf, tileSpace, tileTime, upTo } from '../landscapes.test-support.ts';
import { place } from './placement.ts';

const space = tileSpace();
const seeds = upTo(4);
const timeOf = (config) => tileTime(config);
const searchOf = (seed, budget, priors, where = space) =>
  createSearch({ strategy: 'auto', seed, budget, families: [{ family: 'f', space: where, priors }] });

function sampled(name, count, timeAt) {
  const random = createRandom(count);
  const configs = upTo(count).map(() => space.configOf(space.sample(random)));
  return { name, observations: configs.map((config) => ({ config, timeMs: timeAt(config) })) };
}

const noise = createRandom(9);
const alike = sampled('alike', 3000, (config) => timeOf(config) && 3 * timeOf(config));
const opposite = sampled('opposite', 3000, (config) => 1 / (timeOf(config) ?? 50));
const shuffled = sampled('shuffled', 3000, () => 1 + 9 * noise());

function trialsToBest(seed, priors) {
  const search = searchOf(seed, 60, priors);
  for (let trials = 2; trials < 60; trials += 2)
    if (bestTime(drive(search, 2, timeOf, 2)) < 1.05) return trials;
  return 60;
}

test.each([
  ['whose best has a value that this space lacks, halves the trials', 3, 0.5],
  ['whose best is twice as slow here, still saves trials', 6, 1],
])('a short sweep of another size, %s', (_, bestRows, share) => {
  const otherSpace = tileSpace([1, 2, 3, 6, 12, 24]);
  const warm = seeds.map((seed) => {
    const observations = drive(
      searchOf(seed + 10, 60, [], otherSpace),
      60,
      (config) => tileTime(config, bestRows),
      2,
    );
    return trialsToBest(seed, [{ name: 'other size', observations }]);
  });
  expect(mean(warm)).toBeLessThan(share * mean(seeds.map((seed) => trialsToBest(seed, []))));
});

test('sources are weighed by how well they predict the new trials', () => {
  const search = searchOf(1, 40, [opposite, alike, shuffled, { name: 'empty', observations: [] }]);
  drive(search, 40, timeOf);
  const weights = Object.fromEntries(search.sources().map(({ name, weight }) => [name, weight]));
  expect(weights.alike).toBeGreaterThan(0.5);
  expect(Math.max(weights.opposite, weights.shuffled)).toBeLessThan(0.15);
  expect(weights.empty).toBe(0);
});

test.each([opposite, shuffled])('a source that is $name does little harm', (prior) => {
  const scores = seeds.map((seed) => 1 / bestTime(drive(searchOf(seed, 80, [prior]), 80, timeOf)));
  expect(mean(scores)).toBeGreaterThan(0.95);
});

test('a number that the space lacks moves to the nearest, and never hides a measurement', () => {
  const observations = [
    { config: { size: 7, kind: 'a' }, timeMs: 1 },
    { config: { size: 8, kind: 'a' }, timeMs: 2 },
    { config: { size: 100, kind: 'b' }, timeMs: 3 },
    { config: { size: 2, kind: 'gone' }, timeMs: 4 },
  ];
  const { results } = place({ name: 'p', observations }, spaceOf({ size: [2, 8, 32], kind: ['a', 'b'] }));
  expect(results).toEqual([
    { point: [1, 0], timeMs: 2 },
    { point: [2, 1], timeMs: 3 },
  ]);
});
