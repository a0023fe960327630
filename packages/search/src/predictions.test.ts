import { expect, test } from 'vitest';
import { drive, spaceOf, upTo } from './landscapes.test-support.ts';
import { createSearch } from './search.ts';

const bowl = ({ a, b, c = 20 }) => 10 + ((a - 17) ** 2 + (b - 9) ** 2 + (c - 20) ** 2) / 4;
const fastest = (trials) => Math.min(...trials.map(({ timeMs }) => timeMs));

test('a shortlist holds the start, and exactly what the model puts within 10% of its best', () => {
  const space = spaceOf({ a: upTo(30), b: upTo(30) });
  const families = [{ family: 'f', space, start: { a: 1, b: 1 }, predict: bowl }];
  const [first, ...listed] = drive(createSearch({ strategy: 'shortlist', seed: 1, families }), 900, bowl, 3);
  expect(first.config).toEqual({ a: 1, b: 1 });
  expect(listed.map(({ timeMs }) => timeMs)).toEqual([
    10,
    ...[10.25, 10.5, 11].flatMap((ms) => Array(4).fill(ms)),
  ]);
});

test('a shortlist finds the best of a space that is too large to list', () => {
  const space = spaceOf({ a: upTo(200), b: upTo(200), c: upTo(200) });
  const search = createSearch({
    strategy: 'shortlist',
    seed: 1,
    families: [{ family: 'f', space, predict: bowl }],
  });
  expect(search.ask(1)[0].config).toEqual({ a: 17, b: 9, c: 20 });
});

test.each([Number.NaN, 0, -1, Number.POSITIVE_INFINITY])('a prediction of %s lists nothing', (timeMs) => {
  const families = [{ family: 'f', space: spaceOf({ a: upTo(5) }), predict: () => timeMs }];
  expect(createSearch({ strategy: 'shortlist', seed: 1, families }).ask(5)).toEqual([]);
  expect(createSearch({ strategy: 'auto', seed: 1, families }).ask(5)).toHaveLength(5);
});

test('auto starts where a rough model points, and gets over one that is wrong', () => {
  const space = spaceOf({ a: upTo(40), b: upTo(40), c: upTo(40) });
  const run = (predict, budget) => {
    const search = createSearch({
      strategy: 'auto',
      seed: 1,
      budget,
      families: [{ family: 'f', space, predict }],
    });
    return { best: fastest(drive(search, budget, bowl)), sources: search.sources() };
  };
  const rough = run(({ a, b, c }) => 50 * bowl({ a: a + 1, b, c }), 3);
  expect(rough.best).toBeLessThanOrEqual(10.25);
  expect(rough.sources).toEqual([{ family: 'f', name: 'the time model', weight: expect.any(Number) }]);
  expect(run(undefined, 3).best).toBeGreaterThan(15);
  expect(run((config) => 1 / bowl(config), 60).best).toBeLessThan(13);
});
