import { type Matrix, mapTransforms, type Transforms, toomCook, withUnitRows } from './generator/matrices.ts';
import { builtInPoints } from './generator/points.ts';
import { denseRecipe, type Recipe, shortRecipe } from './generator/recipe.ts';

/** F(tile, taps) along one axis. F(1,1) is a direct product. */
interface Algorithm extends Transforms<Recipe> {
  tile: number;
  taps: number;
  states: number;
}

/** An algorithm along each axis of a tile. Its states are numbered row by row. */
export interface TileShape {
  down: Algorithm;
  across: Algorithm;
}

export const stateCount = ({ down, across }: TileShape): number => down.states * across.states;

const forms = {
  short: (matrices: Transforms<Matrix>) => mapTransforms(matrices, shortRecipe),
  scaled: (matrices: Transforms<Matrix>) => mapTransforms(withUnitRows(matrices), shortRecipe),
  dense: (matrices: Transforms<Matrix>) => mapTransforms(matrices, denseRecipe),
};
export type Form = keyof typeof forms;

// There are a few hundred at most, and the largest takes tens of milliseconds to work out.
const known = new Map<string, Algorithm>();

function algorithmOf(tile: number, taps: number, form: Form = 'short'): Algorithm {
  const key = `${tile} ${taps} ${form}`;
  if (!known.has(key)) {
    const states = tile + taps - 1;
    known.set(key, { tile, taps, states, ...forms[form](toomCook(tile, taps, builtInPoints(states))) });
  }
  return known.get(key)!;
}

export function squareShape(tile: number, taps: number, form?: Form): TileShape {
  const algorithm = algorithmOf(tile, taps, form);
  return { down: algorithm, across: algorithm };
}

export function rowShape(tile: number, taps: number, form?: Form): TileShape {
  return { down: algorithmOf(1, 1), across: algorithmOf(tile, taps, form) };
}
