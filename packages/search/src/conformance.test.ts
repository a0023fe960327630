import { createRandom, InputError } from '@tunefarm/space';
import { describe, expect, test } from 'vitest';
import { createSearch, findStrategy, strategyNames } from './index.ts';
import { drive, spaceOf, tileSpace, tileTime, upTo } from './landscapes.test-support.ts';

const small = spaceOf({ a: [1, 2, 3, 4, 8], b: ['x', 'y', 0], c: [false, true], fixed: [7] }, [
  'not c or a % 2 == 0',
]);
const empty = spaceOf({ a: [1, 2] }, ['a > 2']);
const tiles = tileSpace();
const smallTime = ({ a, b }) => (b === 'y' ? null : a);

function expectDistinctAndValid(candidates, space, count = space.size) {
  expect(candidates).toHaveLength(count);
  expect(new Set(candidates.map(({ config }) => JSON.stringify(config))).size).toBe(count);
  expect(candidates.filter(({ config }) => !space.contains(space.pointOf(config)))).toEqual([]);
}

// Under a model that ranks all configs alike, a strategy that goes by one must reach them all too.
const modelFor = (strategy) => (findStrategy(strategy).needsModel ? { predict: () => 1 } : {});

describe.each(strategyNames)('%s', (strategy) => {
  const searchOf = (space, { seed = 1, budget = undefined, ...rest } = {}) =>
    createSearch({
      strategy,
      seed,
      budget,
      families: [{ family: 'f', space, ...modelFor(strategy), ...rest }],
    });

  test.each([
    ['times', smallTime],
    ['only failures', () => null],
    ['equal times', () => 1],
    ['times of zero, and ones that are no times', ({ a }) => [0, Number.NaN, -1, 1e300][a % 4]],
  ])('asks each valid config once, and then nothing, given %s', (_, timeOf) => {
    const search = searchOf(small);
    expectDistinctAndValid(drive(search, 1000, timeOf, 5), small);
    expect(search.ask(3)).toEqual([]);
  });

  test.each([5, 1000])('goes on to the end of the space with a budget of %i', (budget) => {
    expectDistinctAndValid(drive(searchOf(small, { budget }), 1000, smallTime), small);
  });

  test('hands out a whole space with no result', () => {
    expectDistinctAndValid(searchOf(small).ask(1000), small);
  });

  test('copes with results that are late, out of order, repeated or lost', () => {
    const search = searchOf(tiles);
    const random = createRandom(5);
    const asked = search.ask(16);
    const waiting = [...asked];
    while (asked.length < 60) {
      const [done] = waiting.splice(Math.floor(random() * waiting.length), 1);
      for (let report = Math.floor(random() * 3); report > 0; report--)
        search.tell(done, tileTime(done.config));
      const [next] = search.ask(1);
      asked.push(next);
      waiting.push(next);
    }
    expectDistinctAndValid(asked, tiles, 60);
  });

  test('asks the same for the same seed', () => {
    const run = (seed) => drive(searchOf(tiles, { seed }), 25, (config) => tileTime(config), 3);
    expect(run(7)).toEqual(run(7));
    if (strategy !== 'exhaustive') expect(run(7)).not.toEqual(run(8));
  });

  test('is rebuilt from stored asks and results', () => {
    const start = small.configOf(small.pointAt(3));
    const first = searchOf(small, { start });
    const done = drive(first, 9, smallTime);
    const waiting = first.ask(4);
    const rebuilt = searchOf(small, { start });
    for (const trial of [...done, ...waiting]) rebuilt.assume(trial);
    for (const trial of done) rebuilt.tell(trial, trial.timeMs);
    expectDistinctAndValid([...done, ...waiting, ...drive(rebuilt, 1000, smallTime)], small);
  });

  test('leaves out stored trials that are not in its spaces', () => {
    const search = searchOf(small);
    search.tell({ family: 'gone', config: { a: 1, b: 'x', c: false, fixed: 7 } }, 1);
    search.tell({ family: 'f', config: { a: 1, b: 'x', c: true, fixed: 7 } }, 1);
    search.assume({ family: 'f', config: { a: 99 } });
    expectDistinctAndValid(drive(search, 1000, smallTime), small);
  });

  test.each([
    ['one config', { a: [4] }, { a: 4 }],
    ['no parameters', {}, {}],
  ])('searches a space of %s', (_, parameters, config) => {
    expect(drive(searchOf(spaceOf(parameters)), 5, () => 1)).toEqual([{ family: 'f', config, timeMs: 1 }]);
  });

  test.each([
    ['10^12 configs', 12, 10],
    ['10^18 configs', 18, 10],
    ['parameters with 5,000 values', 2, 5000],
  ])('searches a space of %s', (_, parameters, values) => {
    const space = spaceOf(Object.fromEntries(upTo(parameters).map((index) => [`p${index}`, upTo(values)])));
    expectDistinctAndValid(
      drive(searchOf(space), 24, ({ p1, p2 }) => p1 + p2, 4),
      space,
      24,
    );
  });

  test("asks each family's start first, skips empty families, and uses up the rest", () => {
    const starts = [small.configOf(small.pointAt(5)), { z: 3 }];
    const other = spaceOf({ z: upTo(4) });
    const families = [
      { family: 'empty', space: empty, start: { a: 1 } },
      { family: 'small', space: small, start: starts[0] },
      { family: 'other', space: other, start: starts[1] },
    ].map((family) => ({ ...family, ...modelFor(strategy) }));
    const trials = drive(createSearch({ strategy, seed: 1, families }), 1000, ({ z }) => z ?? 100, 3);
    expect(trials.slice(0, 2).map(({ config }) => config)).toEqual(starts);
    expectDistinctAndValid(
      trials.filter(({ family }) => family === 'small'),
      small,
    );
    expectDistinctAndValid(
      trials.filter(({ family }) => family !== 'small'),
      other,
    );
  });

  test('asks nothing when there is nothing', () => {
    expect(
      searchOf(empty, { priors: [{ name: 'p', observations: [{ config: { a: 1 }, timeMs: 1 }] }] }).ask(2),
    ).toEqual([]);
    expect(createSearch({ strategy, seed: 1, families: [] }).ask(2)).toEqual([]);
  });

  test('takes priors that are empty, failed, foreign or pruned here', () => {
    const priorOf = (name, config, timeMs) => ({ name, observations: [{ config, timeMs }] });
    const priors = [
      { name: 'empty', observations: [] },
      priorOf('failed', { a: 1, b: 'x', c: false }, null),
      priorOf('foreign', { other: 1 }, 1),
      priorOf('pruned', { a: 3, b: 'x', c: true }, 1),
      priorOf('unlisted', { a: 100, b: 'z', c: 1 }, 1),
    ];
    const search = searchOf(small, { priors });
    expectDistinctAndValid(drive(search, 1000, smallTime, 2), small);
    expect(search.sources().filter(({ weight }) => !(weight >= 0 && weight <= 1))).toEqual([]);
  });
});

test('an unknown strategy is named, with the nearest known one', () => {
  const create = (strategy) => () => createSearch({ strategy, seed: 1, families: [] });
  expect(create('gredy')).toThrow('Did you mean "greedy"?');
  expect(create('constructor')).toThrow(InputError);
});
