import { expect, test } from 'vitest';
import { buildSpace, createRandom, nearestValid, whyEmpty } from './index.ts';

const range = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);
const spaceOf = (parameters, constraints, scope = {}) =>
  buildSpace(
    {
      parameters: Object.entries(parameters).map(([name, values]) => ({ name, values })),
      constraints: constraints.map((text) => (typeof text === 'string' ? { text } : text)),
    },
    scope,
  );
const knobs = (count, values) => Object.fromEntries(range(count).map((index) => [`P${index}`, values]));
const chain = (count, operator) => range(count - 1).map((index) => `P${index} ${operator} P${index + 1}`);

test('finds the 10 valid configs of 10^12, and the nearest of them', () => {
  const space = spaceOf(knobs(12, range(10)), chain(12, '=='));
  expect([space.cartesian, space.size]).toEqual([1e12, 10]);
  expect(space.funnel().map(({ pruned }) => pruned)).toEqual(
    range(11).map((index) => 9 * 10 ** (11 - index)),
  );
  expect(nearestValid(space, { P7: 6.2 })).toEqual(Array(12).fill(6));
});

test('counts large connected groups without listing them', () => {
  // Multisets of 15 from 20: 34 choose 15.
  expect(spaceOf(knobs(15, range(20)), chain(15, '<=').reverse()).size).toBe(1_855_967_520);
  const all = Object.keys(knobs(13, []));
  expect(spaceOf(knobs(13, range(10)), [`(${all.join(' + ')}) % 10 == 3`]).size).toBe(1e12);
  expect(spaceOf(knobs(13, range(10)), [`max(${all}) < 5`]).size).toBe(5 ** 13);
});

test.each([12, 40])('samples uniformly from %i parameters', (count) => {
  const last = `P${count - 1}`;
  const space = spaceOf(knobs(count, range(10)), [`P0 <= ${last}`, ...chain(count - 1, '+ 10 >')]);
  const random = createRandom(5);
  const counts = new Map();
  for (let draw = 0; draw < 11_000; draw++) {
    const point = space.sample(random);
    const key = `${point[0]} ${point.at(-1)}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const chiSquare = [...counts.values()].reduce((sum, seen) => sum + (seen - 200) ** 2 / 200, 0);
  expect(counts.size).toBe(55);
  expect(chiSquare).toBeLessThan(92);
  expect(space.contains(space.pointAt(Math.floor(space.size * 0.999)))).toBe(true);
});

test('a seed fixes the random numbers, and close seeds differ', () => {
  const draws = (seed) => range(3).map(createRandom(seed));
  expect(draws(1)).toEqual(draws(1));
  expect(new Set(range(100).flatMap(draws)).size).toBe(300);
});

test('constraints see the problem and the device, and are classed by them', () => {
  const constraints = [
    'T > 1',
    'M % T == 0',
    'T * M <= device.most',
    { text: 'T < 9', name: 'small', class: 'hardware' },
  ];
  const space = spaceOf({ T: range(8, 1) }, constraints, { M: 12, 'device.most': 48 });
  expect(space.funnel()).toEqual([
    { text: 'T > 1', class: 'algorithm', pruned: 1 },
    { text: 'M % T == 0', class: 'problem', pruned: 3 },
    { text: 'T * M <= device.most', class: 'hardware', pruned: 1 },
    { text: 'T < 9', name: 'small', class: 'hardware', pruned: 0 },
  ]);
});

test('an empty space names the constraint that emptied it', () => {
  const space = spaceOf({ A: [1, 2, 3], B: [1, 2] }, ['A > 1', { text: 'A < 2', name: 'tiny' }, 'B > 5']);
  expect(space.size).toBe(0);
  expect(whyEmpty(space)).toMatch(/"tiny" \(A < 2\) prunes all 4 configs/);
  expect(nearestValid(space, {})).toBeUndefined();
});

test('the nearest config keeps sizes close by their ratio', () => {
  const space = spaceOf({ WG: [16, 64, 256, 1024], MODE: ['a', 'b'] }, ['WG <= 256']);
  expect(space.configOf(nearestValid(space, { WG: 1024, MODE: 'b', OTHER: 1 }))).toEqual({
    WG: 256,
    MODE: 'b',
  });
  expect(space.configOf(nearestValid(space, { WG: 36 }))).toEqual({ WG: 64, MODE: 'a' });
});

test('the funnel changes its order where an early constraint is too costly by itself', () => {
  const tangle = `(${range(12)
    .map((index) => `P${index} * ${101 ** (index % 7) + index}`)
    .join(' + ')}) % 2 == 0`;
  const space = spaceOf(knobs(12, range(1000)), [
    tangle,
    ...chain(12, '==').map((text, index) => ({ name: `link ${index}`, text: `P${index} < 10 and ${text}` })),
  ]);
  const rows = space.funnel();
  expect(space.size).toBe(10);
  expect(rows.at(0).text).toBe('P0 < 10 and P0 == P1 (part 1 of 2)');
  expect(rows.at(0).name).toBe('link 0 (part 1 of 2)');
  expect(new Set(rows.map(({ name }) => name)).size).toBe(rows.length);
  expect(rows.at(0).pruned / space.cartesian).toBeCloseTo(0.99);
  expect(rows.reduce((sum, { pruned }) => sum + pruned, 0) / space.cartesian).toBeCloseTo(1);
});

test.each([
  [{ TILE: [1, 2] }, ['TIEL > 1'], /"TIEL > 1".*Did you mean "TILE"/],
  [{ A: [] }, [], /"A" has no values/],
  [{ n: [1] }, [], /both a parameter and a problem value/],
  [{ A: ['x', 'y'] }, ['A > 1'], /"A > 1": expected a number/],
  [knobs(200, range(10)), [], /limit is 1e\+100/],
  [knobs(2, range(100_000)), ['P0 * P1 % 7 == 1'], /too large to build.*"P0 \* P1 % 7 == 1"/],
])('refuses mistake %#', (parameters, constraints, message) => {
  expect(() => spaceOf(parameters, constraints, { n: 1 })).toThrow(message);
});

test('names of Object.prototype are ordinary names', () => {
  const space = spaceOf(JSON.parse('{"__proto__": [1, 2], "constructor": [1, 2]}'), [
    '__proto__ > constructor',
  ]);
  expect(JSON.stringify(space.configOf(space.pointAt(0)))).toBe('{"__proto__":2,"constructor":1}');
  expect(space.pointOf({})).toBeUndefined();
});

test('a funnel that is one of very many takes the order of testing, and still adds up', () => {
  const space = spaceOf({ A: range(20), B: range(20) }, ['A + B < 30', 'A < 10']);
  const rowsOf = (among) => space.funnel(among).map(({ text, pruned }) => [text, pruned]);
  expect(rowsOf(1e9)).toEqual([
    ['A < 10', 200],
    ['A + B < 30', 0],
  ]);
  expect(rowsOf(1)).toEqual([
    ['A + B < 30', 45],
    ['A < 10', 155],
  ]);
});
