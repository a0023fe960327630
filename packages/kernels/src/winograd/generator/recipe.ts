import Fraction from 'fraction.js';
import type { Matrix } from './matrices.ts';

/** Values are numbered: first the inputs, then the shared sums. */
export interface Term {
  source: number;
  factor: Fraction;
}
type Sum = Term[];

/** A matrix as a straight-line program. */
export interface Recipe {
  inputs: number;
  /** Each may use those before it. */
  shared: Sum[];
  outputs: Sum[];
}

const one = new Fraction(1);
const isUnit = (factor: Fraction): boolean => factor.abs().equals(1);

/** Every entry of the matrix is a term, zeros included. */
export function denseRecipe(matrix: Matrix): Recipe {
  const outputs = matrix.map((row) => row.map((factor, source) => ({ source, factor })));
  return { inputs: matrix[0]!.length, shared: [], outputs };
}

export function zeroSkippingRecipe(matrix: Matrix): Recipe {
  const dense = denseRecipe(matrix);
  return { ...dense, outputs: dense.outputs.map((sum) => sum.filter(({ factor }) => !factor.equals(0))) };
}

/** Drops zeros, computes shared terms once and pulls out common factors. */
export function shortRecipe(matrix: Matrix): Recipe {
  // Greed can spoil the even and odd halves that the rows of p and -p share, so it is tried both ways.
  const recipes = [true, false].map((halvesFirst) => {
    const recipe = zeroSkippingRecipe(matrix);
    if (halvesFirst) sharePairs(recipe, (source) => parityOf(recipe, source));
    sharePairs(recipe, () => 0);
    recipe.outputs = recipe.outputs.map((sum) => pullOutFactors(recipe, sum));
    shareProducts(recipe);
    return recipe;
  });
  return recipes.reduce((best, recipe) =>
    countOperations(recipe).total < countOperations(best).total ? recipe : best,
  );
}

function addShared(recipe: Recipe, sum: Sum): number {
  return recipe.inputs + recipe.shared.push(sum) - 1;
}

function parityOf(recipe: Recipe, source: number): number {
  return source < recipe.inputs
    ? source % 2
    : parityOf(recipe, recipe.shared[source - recipe.inputs]![0]!.source);
}

/** Two terms of one output. */
interface Pair {
  output: number;
  terms: [Term, Term];
}

/** While two values of one kind stand in the same ratio in several outputs, their sum is made once. */
function sharePairs(recipe: Recipe, kindOf: (source: number) => number): void {
  const worth = (uses: Pair[]) => uses.length + (isUnit(ratioOf(uses[0]!.terms)) ? 0.5 : 0);
  for (;;) {
    const pairs = recipe.outputs.flatMap((sum, output) =>
      sum.flatMap((first, index) =>
        sum
          .slice(index + 1)
          .filter((second) => kindOf(first.source) === kindOf(second.source))
          .map((second): Pair => ({ output, terms: [first, second] })),
      ),
    );
    const keyOf = ({ terms }: Pair) => `${terms[0].source} ${terms[1].source} ${ratioOf(terms).toFraction()}`;
    const [uses] = groupBy(pairs, keyOf)
      .filter((group) => group.length > 1)
      .sort((a, b) => worth(b) - worth(a));
    if (!uses) return;
    sharePair(recipe, uses);
  }
}

const ratioOf = ([first, second]: [Term, Term]) => second.factor.div(first.factor);

function sharePair(recipe: Recipe, uses: Pair[]): void {
  // The sum is scaled by whichever term then leaves more outputs without a multiplication.
  const units = (which: 0 | 1) => uses.filter(({ terms }) => isUnit(terms[which].factor)).length;
  const lead = units(1) > units(0) ? 1 : 0;
  const { terms: model } = uses[0]!;
  const source = addShared(
    recipe,
    model.map((term) => ({ source: term.source, factor: term.factor.div(model[lead].factor) })),
  );
  for (const { output, terms } of uses) {
    const rest = recipe.outputs[output]!.filter((term) => !terms.includes(term));
    recipe.outputs[output] = [...rest, { source, factor: terms[lead].factor }];
  }
}

function pullOutFactors(recipe: Recipe, sum: Sum): Sum {
  return groupBy(sum, ({ factor }) => factor.abs().toFraction()).flatMap((terms) => {
    const common = terms[0]!.factor;
    if (terms.length === 1 || isUnit(common)) return terms;
    const signed = terms.map(({ source, factor }) => ({ source, factor: factor.div(common) }));
    return [{ source: addShared(recipe, signed), factor: common }];
  });
}

function shareProducts(recipe: Recipe): void {
  const products = recipe.outputs.flat().filter(({ factor }) => !isUnit(factor));
  for (const terms of groupBy(products, ({ source, factor }) => `${source} ${factor.abs().toFraction()}`)) {
    if (terms.length === 1) continue;
    const source = addShared(recipe, [{ source: terms[0]!.source, factor: terms[0]!.factor.abs() }]);
    for (const term of terms) Object.assign(term, { source, factor: term.factor.lt(0) ? one.neg() : one });
  }
}

function groupBy<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups.values()];
}

export interface Operations {
  additions: number;
  multiplications: number;
  total: number;
}

/** A change of sign is free. A plain matrix product, which is the baseline, multiplies by ones too. */
export function countOperations(recipe: Recipe, ones: 'dropped' | 'multiplied' = 'dropped'): Operations {
  const sums = [...recipe.shared, ...recipe.outputs];
  const additions = sums.reduce((count, sum) => count + sum.length - 1, 0);
  const multiplications = sums.flat().filter(({ factor }) => ones === 'multiplied' || !isUnit(factor)).length;
  return { additions, multiplications, total: additions + multiplications };
}

/** Terms without a factor come first, so that each further one is a single multiply-add. */
export function inOrder(sum: Sum): Sum {
  const rank = ({ factor }: Term) => (factor.equals(1) ? 0 : isUnit(factor) ? 1 : 2);
  return [...sum].sort((a, b) => rank(a) - rank(b));
}

/** The recipe as assignments, from `x0`.. through `t0`.. to `y0`.. */
export function assignmentsOf(recipe: Recipe, literal: (magnitude: Fraction) => string): string[] {
  const nameOf = (source: number) => (source < recipe.inputs ? `x${source}` : `t${source - recipe.inputs}`);
  const format = (sum: Sum) =>
    inOrder(sum)
      .map(({ source, factor }, index) => {
        const sign = index === 0 ? (factor.lt(0) ? '-' : '') : factor.lt(0) ? ' - ' : ' + ';
        return `${sign}${isUnit(factor) ? '' : `${literal(factor.abs())} * `}${nameOf(source)}`;
      })
      .join('');
  return [
    ...recipe.shared.map((sum, index) => `t${index} = ${format(sum)}`),
    ...recipe.outputs.map((sum, index) => `y${index} = ${format(sum)}`),
  ];
}
