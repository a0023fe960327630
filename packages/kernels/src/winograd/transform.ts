import { block, type Code, loop, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus, times } from '../writer/indices.ts';
import type { TileShape } from './algorithm.ts';
import type { Transforms } from './generator/matrices.ts';
import { assignmentsOf, type Recipe } from './generator/recipe.ts';

/** How transforms are written: on vectors of `width` lanes, with a tile's rows in a loop or one by one. */
export interface Style {
  dialect: Dialect;
  width: number;
  unrolled: boolean;
}

/** Takes one transformed value. */
export type Put = (state: Index, value: string) => Code;

interface Transform {
  load(row: Index, column: number): string;
  store(row: number, column: Index, value: string): Code;
}

/** One of the shape's transforms, along each row of a tile and then down each column. */
function transformTile(
  style: Style,
  shape: TileShape,
  which: keyof Transforms<Recipe>,
  { load, store }: Transform,
): Code {
  const [down, across] = [shape.down[which], shape.across[which]];
  if (shape.down.states === 1) {
    return applyRecipe(
      style,
      across,
      (column) => load(0, column),
      (column, value) => store(0, column, value),
    );
  }
  const columns = across.outputs.length;
  const cell = (row: Index, column: Index) => `halfway[${plus(times(row, columns), column)}]`;
  const each = (count: number, body: (index: Index) => Code) =>
    style.unrolled ? repeat(count, body) : loop('line', { to: count }, body('line'));
  return block(
    '',
    `${style.dialect.reals(style.width)} halfway[${down.inputs * columns}];`,
    each(down.inputs, (row) =>
      applyRecipe(
        style,
        across,
        (column) => load(row, column),
        (column, value) => `${cell(row, column)} = ${value};`,
      ),
    ),
    each(columns, (column) =>
      applyRecipe(
        style,
        down,
        (row) => cell(row, column),
        (row, value) => store(row, column, value),
      ),
    ),
  );
}

const stateAt = (shape: TileShape, row: Index, column: Index): Index =>
  plus(times(row, shape.across.states), column);

/** The input or filter transform, whose results are states. */
export function transformToStates(
  style: Style,
  shape: TileShape,
  which: 'input' | 'filter',
  load: Transform['load'],
  put: Put,
): Code {
  return transformTile(style, shape, which, {
    load,
    store: (row, column, value) => put(stateAt(shape, row, column), value),
  });
}

/** The output transform, whose inputs are states. */
export function transformFromStates(
  style: Style,
  shape: TileShape,
  get: (state: Index) => string,
  store: Transform['store'],
): Code {
  return transformTile(style, shape, 'output', {
    load: (row, column) => get(stateAt(shape, row, column)),
    store,
  });
}

// Compilers fuse each product with the sum that it stands in, where the hardware can.
function applyRecipe(
  { dialect, width }: Style,
  recipe: Recipe,
  load: (index: number) => string,
  store: (index: number, value: string) => Code,
): Code {
  const assignments = [
    ...repeat(recipe.inputs, (index) => `x${index} = ${load(index)}`),
    ...assignmentsOf(recipe, (factor) => dialect.literal(factor.valueOf())),
  ];
  return block(
    '',
    assignments.map((assignment) => `const ${dialect.reals(width)} ${assignment};`),
    repeat(recipe.outputs.length, (index) => store(index, `y${index}`)),
  );
}
