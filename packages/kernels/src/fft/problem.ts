import { InputError, type PlanBuffer, type Problem, type Role } from '@tunefarm/plan';
import { checkIndexable, oneOf, readFields, wholeNumber } from '../operations/fields.ts';
import type { Precision } from '../writer/dialect.ts';

/**
 * `batch` transforms of `height` rows of `width` complex points, each a real and then an imaginary part.
 * A height of 1 is a 1D transform. The inverse divides by the points, so that it undoes the forward one.
 */
export type FftProblem = {
  width: number;
  height: number;
  batch: number;
  direction: 'forward' | 'inverse';
  storage: Precision;
};

const defaults: FftProblem = { width: 256, height: 1, batch: 64, direction: 'forward', storage: 'float' };
const fields = {
  width: wholeNumber(2),
  height: wholeNumber(1),
  batch: wholeNumber(1),
  direction: oneOf('forward', 'inverse'),
  storage: oneOf('float', 'half'),
};

const primes = [2, 3, 5, 7];
/** Beyond this, a float cannot number the roots of unity. */
const longestSide = 2 ** 24;
/** The spectrum of more points would overflow a half. */
const mostHalfPoints = 2 ** 26;

/** Those factors of `length` for which there is a butterfly, the smallest first. */
export function primeFactors(length: number): number[] {
  const prime = primes.find((each) => length % each === 0);
  return prime === undefined ? [] : [prime, ...primeFactors(length / prime)];
}

const isSmooth = (length: number) => primeFactors(length).reduce((a, b) => a * b, 1) === length;

function checkSide(name: string, length: number): void {
  if (length > longestSide)
    throw new InputError(`${name}=${length} is too long: the limit is ${longestSide}.`);
  if (isSmooth(length)) return;
  let [below, above] = [length, length];
  while (!isSmooth(below)) below--;
  while (!isSmooth(above)) above++;
  throw new InputError(
    `${name}=${length} cannot be transformed: a length must be a product of 2, 3, 5 and 7. The nearest are ${below} and ${above}.`,
  );
}

export function readFft(given: Problem): FftProblem {
  // The default batch is there to give the default problem some work. Whoever names a size means one transform.
  const batch = 'width' in given || 'height' in given ? 1 : defaults.batch;
  const problem = readFields<FftProblem>('fft', fields, { ...defaults, batch }, given);
  checkSide('width', problem.width);
  checkSide('height', problem.height);
  if (problem.storage === 'half' && pointsOf(problem) > mostHalfPoints) {
    throw new InputError(`storage=half would overflow with over ${mostHalfPoints} points in a transform.`);
  }
  checkIndexable(fftBuffers(problem));
  return problem;
}

export const pointsOf = ({ width, height }: FftProblem): number => width * height;

/** Of the exponent. */
export const signOf = ({ direction }: FftProblem): 1 | -1 => (direction === 'forward' ? -1 : 1);

/** A buffer for all the problem's points. */
export function pointBuffer(
  problem: FftProblem,
  name: string,
  role: Role,
  type = problem.storage,
): PlanBuffer {
  return { name, role, type, length: 2 * problem.batch * pointsOf(problem) };
}

export function fftBuffers(problem: FftProblem): [PlanBuffer, PlanBuffer] {
  return [pointBuffer(problem, 'input', 'input'), pointBuffer(problem, 'output', 'output')];
}

/** The customary count, that of radix 2. */
export function fftFlops(problem: FftProblem): number {
  return Math.round(5 * problem.batch * pointsOf(problem) * Math.log2(pointsOf(problem)));
}

/**
 * The rows and columns that a transform is done as. A long 1D one may be folded into a matrix that is nearly
 * square: its columns are transformed, each point is turned by a root of unity, and then its rows are.
 */
export function shapeOf({ width, height }: FftProblem, folded: boolean): { rows: number; columns: number } {
  if (!folded) return { rows: height, columns: width };
  let rows = Math.floor(Math.sqrt(width));
  while (width % rows !== 0) rows--;
  return { rows, columns: width / rows };
}
