import { InputError, type SpaceSummary, type Value } from '@tunefarm/plan';
import { validCombinations } from '@tunefarm/space';
import { type Axis, axisValue } from '../analysis/axes.ts';
import { openKernel } from './kernel.ts';
import { type SpaceRequest, spaceOf } from './spaces.ts';

interface Grid {
  x: Axis;
  y: Axis;
  pins: { names: string[]; value: Value }[];
}

/** The cells of a heatmap that hold no valid config, each as `y * columns + x`. */
export function findPrunedCells(
  request: SpaceRequest,
  searched: SpaceSummary,
  { x, y, pins }: Grid,
): number[] {
  const family = openKernel(request.kernel).families.find(({ name }) => name === searched.family);
  const space = family && spaceOf(family, request);
  if (space?.size !== searched.valid || space.cartesian !== searched.cartesian)
    throw new InputError(`${searched.family} has changed since the sweep.`);
  const single = pins.filter(({ names }) => names.length === 1);
  const products = pins.filter(({ names }) => names.length > 1);
  const free = [...new Set([x, y, ...products].flatMap(({ names }) => names))];
  const pinned = Object.fromEntries(single.map(({ names, value }) => [names[0]!, value]));

  const cells = Array.from({ length: x.values.length * y.values.length }, (_, cell) => cell);
  const pruned = new Set(cells);
  for (const combination of validCombinations(space, free, pinned)) {
    const valueOn = (names: string[]) => axisValue(names.map((name) => combination[free.indexOf(name)]!));
    if (products.some(({ names, value }) => valueOn(names) !== value)) continue;
    const [column, row] = [x.values.indexOf(valueOn(x.names)), y.values.indexOf(valueOn(y.names))];
    if (column >= 0 && row >= 0) pruned.delete(row * x.values.length + column);
  }
  return [...pruned];
}
