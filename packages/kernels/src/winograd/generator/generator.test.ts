import { InputError } from '@tunefarm/plan';
import Fraction from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { repeat } from '../../writer/code.ts';
import { toomCook, withUnitRows } from './matrices.ts';
import { builtInPoints, candidatePoints, classicPoints, parsePoints, publishedSets } from './points.ts';
import { shortRecipe } from './recipe.ts';
import { winogradReport } from './report.ts';

const texts = (matrix) => matrix.map((row) => row.map((entry) => entry.toFraction()).join(' '));
const sumOf = (fractions) => fractions.reduce((sum, fraction) => sum.add(fraction), new Fraction(0));
const report = (tile, filter, more = {}) => winogradReport({ tile, filter, draws: 1, ...more });

/** Output i must take tap k from input i + k, once, and from no other input. */
function isExact({ input, filter, output }) {
  return output.every((row, i) =>
    filter[0].every((_tap, k) =>
      input[0].every((_pixel, j) =>
        sumOf(row.map((entry, t) => entry.mul(filter[t][k]).mul(input[t][j]))).equals(j === i + k ? 1 : 0),
      ),
    ),
  );
}

function matrixOf({ inputs, shared, outputs }) {
  const values = repeat(inputs, (input) => repeat(inputs, (other) => new Fraction(input === other ? 1 : 0)));
  for (const sum of [...shared, ...outputs]) {
    values.push(
      repeat(inputs, (input) => sumOf(sum.map(({ source, factor }) => values[source][input].mul(factor)))),
    );
  }
  return values.slice(-outputs.length);
}

describe('the matrices', () => {
  test.each(repeat(16, (index) => index + 1))('of every tile with %i states are exact', (states) => {
    for (let taps = 1; taps <= states; taps++) {
      expect(isExact(toomCook(states - taps + 1, taps, builtInPoints(states))), `${taps} taps`).toBe(true);
    }
  });

  test('are exact for the classic points, the published ones, and with scaled rows', () => {
    expect(isExact(toomCook(8, 9, classicPoints(16)))).toBe(true);
    expect(isExact(toomCook(14, 3, parsePoints(publishedSets[16].points)))).toBe(true);
    expect(isExact(withUnitRows(toomCook(9, 8, builtInPoints(16))))).toBe(true);
  });

  test('are not exact once an entry is changed', () => {
    const matrices = toomCook(2, 3, builtInPoints(4));
    matrices.output[0][0] = new Fraction(0);
    expect(isExact(matrices)).toBe(false);
  });

  test("give the paper's worked filter transform", () => {
    expect(texts(toomCook(2, 3, parsePoints('0,1,-1')).filter)).toEqual([
      '-1 0 0',
      '1/2 1/2 1/2',
      '1/2 -1/2 1/2',
      '0 0 1',
    ]);
  });

  test('give the usual F(4,3) from 0, ±1 and ±2', () => {
    const { input, filter, output } = toomCook(4, 3, classicPoints(6));
    expect(texts(output)).toEqual(['1 1 1 1 1 0', '0 1 -1 2 -2 0', '0 1 1 4 4 0', '0 1 -1 8 -8 1']);
    expect(texts(input)).toEqual([
      '4 0 -5 0 1 0',
      '0 -4 -4 1 1 0',
      '0 4 -4 -1 1 0',
      '0 -2 -1 2 1 0',
      '0 2 -1 -2 1 0',
      '0 4 0 -5 0 1',
    ]);
    expect(texts(filter)).toEqual([
      '1/4 0 0',
      '-1/6 -1/6 -1/6',
      '-1/6 1/6 -1/6',
      '1/24 1/12 1/6',
      '1/24 -1/12 1/6',
      '0 0 1',
    ]);
  });

  test('of 16 classic states have the entries that WinRS quotes, which scaling brings into range', () => {
    const matrices = toomCook(9, 8, classicPoints(16));
    const magnitudes = matrices.input.flat().map((entry) => entry.abs().toFraction());
    expect(magnitudes).toEqual(expect.arrayContaining(['164597/576', '1/16']));
    const { input, filter } = withUnitRows(matrices);
    for (const row of [...input, ...filter])
      expect(sumOf(row.map((entry) => entry.abs())).toFraction()).toBe('1');
  });
});

describe('a recipe', () => {
  test.each(repeat(16, (index) => index + 1))(
    'equals its matrix, and is never longer, at %i states',
    (states) => {
      for (const taps of new Set([1, 3, 7, 9].map((taps) => Math.min(taps, states)))) {
        const plain = toomCook(states - taps + 1, taps, builtInPoints(states));
        const matrices = taps === 9 ? withUnitRows(plain) : plain;
        for (const matrix of Object.values(matrices))
          expect(texts(matrixOf(shortRecipe(matrix)))).toEqual(texts(matrix));
      }
      for (const { operations } of Object.values(
        report(Math.max(1, states - 2), Math.min(3, states)).transforms,
      )) {
        expect(operations.recipe.total).toBeLessThan(operations.zeroSkipping.total);
        expect(operations.zeroSkipping.total).toBeLessThanOrEqual(operations.dense.total);
      }
    },
  );

  test('of F(2,3) takes 32, 35 and 24 operations, where dense products take 224, 140 and 84', () => {
    const transforms = Object.values(report(2, 3).transforms);
    const perTile = (kind) =>
      transforms.map(({ operations, vectorsPerTile }) => operations[kind].total * vectorsPerTile);
    expect(
      transforms.map(({ operations: { recipe } }) => [recipe.additions, recipe.multiplications]),
    ).toEqual([
      [4, 0],
      [3, 2],
      [4, 0],
    ]);
    expect(perTile('recipe')).toEqual([32, 35, 24]);
    expect(perTile('dense')).toEqual([224, 140, 84]);
    expect(perTile('zeroSkipping')).toEqual([96, 84, 60]);
  });

  test('of F(4,3) takes about the 156, 72 and 100 instructions of hand-written transforms', () => {
    // An assignment is one multiply-add for each further term, and a multiplication if its first has a factor.
    const instructions = (line) => line.split(/ [+-] /).length - 1 + Number(/= -?[\d/]+ \*/.test(line));
    const counts = Object.values(report(4, 3, { points: '0,1,-1,2,-2' }).transforms).map(
      ({ recipe, vectorsPerTile }) =>
        vectorsPerTile * recipe.reduce((sum, line) => sum + instructions(line), 0),
    );
    expect(counts).toEqual([156, 99, 100]);
  });

  test('shares the even and odd halves of p and -p, which about halves the multiplications', () => {
    const { matrix, operations } = report(8, 9).transforms.input;
    const factors = matrix.flat().filter((entry) => !['0', '1', '-1'].includes(entry));
    expect(operations.recipe.multiplications).toBeLessThan(0.55 * factors.length);
  });
});

test.each([
  [2, 3, 16, 2.25],
  [4, 3, 36, 4],
  [6, 3, 64, 5.06],
  [4, 5, 64, 6.25],
])('F(%i,%i) takes %i products for a tile, %f times fewer', (tile, filter, products, saving) => {
  const { direct, winograd } = report(tile, filter).products;
  expect(winograd).toBe(products);
  expect(direct / winograd).toBeCloseTo(saving, 2);
});

describe('the error', () => {
  test.each(Object.entries(publishedSets))(
    'of %s states is within 3 times the published one',
    (states, set) => {
      const { error } = report(Number(states) - 2, 3, { points: set.points, draws: 101 });
      expect(error).toBeLessThan(3 * set.error);
      expect(error).toBeGreaterThan(set.error / 3);
    },
  );

  test('grows less on the step to 8, 10 or 16 states than on the step before', () => {
    const errorOf = (states) => report(states - 2, 3, { draws: 101 }).error;
    for (const states of [8, 10, 16]) {
      const [before, odd, even] = [states - 2, states - 1, states].map(errorOf);
      expect(even / odd).toBeLessThan(odd / before);
    }
  });

  test('of the built-in 16 states is a tenth of that of the classic points, or less', () => {
    const classic = report(8, 9, { points: texts([classicPoints(16)])[0], draws: 51 });
    expect(report(8, 9, { draws: 51 }).error).toBeLessThan(classic.error / 10);
  });
});

describe('the search', () => {
  test('has 111 candidates', () => {
    expect(new Set(texts([candidatePoints()])[0].split(' ')).size).toBe(111);
  });

  test('scores all sets of 6 states, and finds the published one or its mirror image', () => {
    const { search } = report(4, 3, { search: true, draws: 301 });
    expect(search).toMatchObject({ exhaustive: true, scored: (108 * 107) / 2 });
    const sets = search.finalists.map(({ points }) => points.toSorted().join());
    expect(sets).toContain('-1,-2,0,1,1/2');
  });

  test('finds points for 9 states that beat the published ones', () => {
    const { search, error } = report(7, 3, { search: true, draws: 201 });
    expect(search.exhaustive).toBe(false);
    expect(search.finalists[0].error).toBeLessThan(error);
    expect(search.finalists[0].points.slice(0, 3)).toEqual(['0', '1', '-1']);
  });

  test.each([
    [1, 1],
    [2, 2],
    [2, 3],
    [1, 6],
  ])('has an answer for F(%i,%i)', (tile, filter) => {
    expect(report(tile, filter, { search: true }).search.finalists[0].points).toHaveLength(tile + filter - 2);
  });
});

test.each([
  [12, 3, '0,1,-1,1/2,-2,2,-1/2,9/7,-7/9,1/4,-4,7/9,-7/9', /-7\/9 is given twice/],
  [2, 3, '0,1/2,2/4', /1\/2 is given twice/],
  [4, 3, '0,1,-1', /needs 5 points besides infinity, but was given 3/],
  [2, 3, '0,1,1/0', /found "1\/0"/],
  [2, 3, '0,1,0.5', /found "0.5"/],
  [10, 8, undefined, /17 states, and the limit is 16/],
])('F(%i,%i) at %s is refused', (tile, filter, points, message) => {
  expect(() => report(tile, filter, { points })).toThrow(InputError);
  expect(() => report(tile, filter, { points })).toThrow(message);
});
