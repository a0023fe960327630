import type Fraction from 'fraction.js';
import { amplification, tileError } from './accuracy.ts';
import { type Matrix, mapTransforms, statesOf, toomCook } from './matrices.ts';
import { builtInPoints, parsePoints, publishedSets } from './points.ts';
import { assignmentsOf, countOperations, denseRecipe, shortRecipe, zeroSkippingRecipe } from './recipe.ts';
import { searchPoints } from './search.ts';

export interface WinogradRequest {
  tile: number;
  filter: number;
  /** When absent, those that the kernels use. */
  points?: string;
  search?: boolean;
  /** The random tiles on which an error is measured. */
  draws: number;
}

const texts = (fractions: Fraction[]) => fractions.map((fraction) => fraction.toFraction());

/** All that the generator knows of F(tile, filter), as plain JSON. */
export function winogradReport({ tile, filter, points: given, search, draws }: WinogradRequest) {
  const states = statesOf(tile, filter);
  const points = given === undefined ? builtInPoints(states) : parsePoints(given);
  const matrices = toomCook(tile, filter, points);
  const found = search ? searchPoints(tile, filter, draws) : undefined;
  return {
    tile,
    filter,
    states,
    points: texts(points),
    /** For one 2D tile and one pair of channels. */
    products: { direct: (tile * filter) ** 2, winograd: states ** 2 },
    transforms: mapTransforms(matrices, describeTransform),
    amplification: amplification(tile, filter, points.map(Number)),
    error: tileError(mapTransforms(matrices, shortRecipe), draws),
    publishedError: (given === undefined && filter === 3 && publishedSets[states]?.error) || null,
    search: found
      ? { ...found, finalists: found.finalists.map((set) => ({ ...set, points: texts(set.points) })) }
      : null,
  };
}

export type WinogradReport = ReturnType<typeof winogradReport>;

function describeTransform(matrix: Matrix) {
  const recipe = shortRecipe(matrix);
  return {
    matrix: matrix.map(texts),
    recipe: assignmentsOf(recipe, (factor) => factor.toFraction()),
    /** For one vector. */
    operations: {
      recipe: countOperations(recipe),
      zeroSkipping: countOperations(zeroSkippingRecipe(matrix), 'multiplied'),
      dense: countOperations(denseRecipe(matrix), 'multiplied'),
    },
    /** A 2D tile is transformed along each of its rows, and then along each column of the result. */
    vectorsPerTile: recipe.inputs + recipe.outputs.length,
  };
}
