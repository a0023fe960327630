import { median } from '@tunefarm/plan';
import { createRandom } from '@tunefarm/space';
import { repeat } from '../../writer/code.ts';
import { mapTransforms, type Transforms } from './matrices.ts';
import { inOrder, type Recipe } from './recipe.ts';

/**
 * How many times larger than in a direct sum the rounding errors are in the worst output, along one axis, for
 * random inputs. Each state's error is in proportion to the lengths of its input and filter rows. It works
 * in doubles, from the points alone, because the search asks for it a hundred thousand times.
 */
export function amplification(tile: number, taps: number, points: readonly number[]): number {
  const variances = repeat(tile, (output): number => (output === tile - 1 ? squaredLength(points) : 0));
  for (const point of points) {
    const others = points.filter((other) => other !== point);
    const divisor = others.reduce((product, other) => product * (point - other), 1);
    const filter = repeat(taps, (tap) => point ** (2 * tap)).reduce((a, b) => a + b) / divisor ** 2;
    const state = filter * squaredLength(others);
    for (let output = 0; output < tile; output++) variances[output]! += state * point ** (2 * output);
  }
  return Math.sqrt(Math.max(...variances) / taps);
}

/** Of the coefficients of the polynomial with these roots. */
function squaredLength(roots: readonly number[]): number {
  const factors = [1];
  for (const root of roots) {
    for (let power = factors.push(0) - 1; power > 0; power--) factors[power]! -= root * factors[power - 1]!;
  }
  return factors.reduce((sum, factor) => sum + factor * factor, 0);
}

type Square = number[][];

/**
 * The median error of one 2D tile of one channel, in floats against a direct sum in doubles. Inputs are
 * uniform in (-1, 1), and the norm is the largest sum of magnitudes in a column.
 */
export function tileError(recipes: Transforms<Recipe>, draws: number): number {
  const random = createRandom(1);
  const square = (side: number) => repeat(side, () => repeat(side, () => Math.fround(2 * random() - 1)));
  const transform = mapTransforms(recipes, inFloats);
  const errors = repeat(draws, () => {
    const [pixels, weights] = [square(recipes.input.inputs), square(recipes.filter.inputs)];
    const filter = transform.filter(weights);
    const products = transform
      .input(pixels)
      .map((row, y) => row.map((value, x) => Math.fround(value * filter[y]![x]!)));
    const got = transform.output(products);
    const exact = got.map((row, y) => row.map((_, x) => correlate(pixels, weights, y, x)));
    return norm(got.map((row, y) => row.map((value, x) => value - exact[y]![x]!))) / norm(exact);
  });
  return median(errors);
}

function correlate(pixels: Square, weights: Square, top: number, left: number): number {
  return weights.reduce(
    (total, row, y) => row.reduce((sum, weight, x) => sum + weight * pixels[top + y]![left + x]!, total),
    0,
  );
}

const columnsOf = (square: Square) => square[0]!.map((_, column) => square.map((row) => row[column]!));

function norm(square: Square): number {
  return Math.max(...columnsOf(square).map((column) => column.reduce((sum, x) => sum + Math.abs(x), 0)));
}

/** The recipe along both axes, with every product and sum rounded to a float. */
function inFloats({ shared, outputs }: Recipe): (square: Square) => Square {
  const sums = [...shared, ...outputs].map((sum) =>
    inOrder(sum).map(({ source, factor }) => ({ source, factor: Math.fround(factor.valueOf()) })),
  );
  function apply(inputs: number[]): number[] {
    const values = [...inputs];
    for (const sum of sums) {
      let total = 0;
      for (const { source, factor } of sum)
        total = Math.fround(total + Math.fround(factor * values[source]!));
      values.push(total);
    }
    return values.slice(-outputs.length);
  }
  return (square) => columnsOf(columnsOf(square.map(apply)).map(apply));
}
