import { InputError } from '@tunefarm/plan';
import Fraction from 'fraction.js';
import { repeat } from '../../writer/code.ts';
import { mostStates } from './points.ts';

export type Matrix = Fraction[][];

/** A correlation is `output · ((filter · g) ⊙ (input · d))`. Papers call the three Aᵀ, G and Bᵀ. */
export type Transforms<T> = Record<'input' | 'filter' | 'output', T>;

export function mapTransforms<T, U>(transforms: Transforms<T>, map: (item: T) => U): Transforms<U> {
  return { input: map(transforms.input), filter: map(transforms.filter), output: map(transforms.output) };
}

const zero = new Fraction(0);
const one = new Fraction(1);

/** The states of F(tile, taps). */
export function statesOf(tile: number, taps: number): number {
  const states = tile + taps - 1;
  if (states > mostStates) {
    throw new InputError(`F(${tile},${taps}) has ${states} states, and the limit is ${mostStates}.`);
  }
  return states;
}

/** The exact matrices of F(tile, taps) by modified Toom-Cook, from the finite points and infinity. */
export function toomCook(tile: number, taps: number, points: Fraction[]): Transforms<Matrix> {
  const states = statesOf(tile, taps);
  if (points.length !== states - 1) {
    throw new InputError(
      `F(${tile},${taps}) needs ${states - 1} points besides infinity, but was given ${points.length}.`,
    );
  }
  const twice = points.find((point, index) => points.slice(0, index).some((other) => other.equals(point)));
  if (twice) throw new InputError(`The points must differ, but ${twice.toFraction()} is given twice.`);

  const othersThan = (point: Fraction) => points.filter((other) => other !== point);
  const powers = (point: Fraction, count: number) => repeat(count, (power) => point.pow(power));
  const infinity = (count: number) => repeat(count, (power) => (power === count - 1 ? one : zero));
  const filterRows = points.map((point) => {
    const divisor = othersThan(point).reduce((product, other) => product.mul(point.sub(other)), one);
    return powers(point, taps).map((power) => power.div(divisor));
  });
  return {
    input: [...points.map((point) => [...withRoots(othersThan(point)), zero]), withRoots(points)],
    filter: [...filterRows, infinity(taps)],
    output: transpose([...points.map((point) => powers(point, tile)), infinity(tile)]),
  };
}

/** The ascending coefficients of the product of all (x - root). */
function withRoots(roots: Fraction[]): Fraction[] {
  let factors = [one];
  for (const root of roots) {
    factors = [zero, ...factors].map((shifted, power) => shifted.sub(root.mul(factors[power] ?? zero)));
  }
  return factors;
}

function transpose(matrix: Matrix): Matrix {
  return matrix[0]!.map((_, column) => matrix.map((row) => row[column]!));
}

/**
 * The same algorithm, with the magnitudes in each row of the input and filter matrices adding up to 1. Then
 * no transformed value exceeds the largest input, and a half can hold it.
 */
export function withUnitRows({ input, filter, output }: Transforms<Matrix>): Transforms<Matrix> {
  const norm = (row: Fraction[]) => row.reduce((sum, entry) => sum.add(entry.abs()), zero);
  const scaled = (matrix: Matrix) => matrix.map((row) => row.map((entry) => entry.div(norm(row))));
  return {
    input: scaled(input),
    filter: scaled(filter),
    output: output.map((row) =>
      row.map((entry, state) => entry.mul(norm(input[state]!)).mul(norm(filter[state]!))),
    ),
  };
}
