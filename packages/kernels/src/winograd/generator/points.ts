import { InputError } from '@tunefarm/plan';
import Fraction from 'fraction.js';

/** F(m, r) has m + r - 1 states: one for each finite point, and one for infinity. */
export const mostStates = 16;

const base = '0 1 -1';
const halves = `${base} 1/2 -2 2 -1/2`;

/**
 * By the number of states: the points that Mazaheri et al. found, and their error on one 2D tile of a 3×3
 * filter. Their set for 14 has -7/9 twice; with -9/7 for the second, it has the error that they give.
 */
export const publishedSets: Record<number, { points: string; error: number }> = {
  4: { points: base, error: 6.11e-8 },
  5: { points: `${base} 2`, error: 2.65e-7 },
  6: { points: `${base} 1/2 -2`, error: 5.59e-7 },
  7: { points: `${base} 1/2 -2 2`, error: 1.14e-6 },
  8: { points: halves, error: 1.76e-6 },
  9: { points: `${halves} 4`, error: 9.93e-6 },
  10: { points: `${halves} 4/3 -3/4`, error: 1.42e-5 },
  11: { points: `${halves} 4/3 -3/4 -4`, error: 8.38e-5 },
  12: { points: `${halves} 3/4 -4/3 9/2 -2/9`, error: 1.83e-4 },
  13: { points: `${halves} 4/3 -3/4 1/4 -4 4`, error: 5.36e-4 },
  14: { points: `${halves} 9/7 -7/9 1/4 -4 7/9 -9/7`, error: 9.1e-4 },
  15: { points: `${halves} 4/3 -3/4 1/4 -4 7/9 -9/7 4`, error: 3.45e-3 },
  16: { points: `${halves} 4/3 -3/4 2/7 -7/2 4/5 -5/4 4 -1/4`, error: 4.66e-3 },
};

/** Whole numbers and fractions, apart by commas or spaces. */
export function parsePoints(text: string): Fraction[] {
  return text
    .split(/[\s,]+/)
    .filter((word) => word !== '')
    .map((word) => {
      const [, top, bottom = '1'] = /^([+-]?\d{1,4})(?:\/(\d{1,4}))?$/.exec(word) ?? [];
      if (top === undefined || Number(bottom) === 0) {
        throw new InputError(
          `A point is a whole number or a fraction such as -3/4, with up to four digits above and below, but found "${word}".`,
        );
      }
      return new Fraction(Number(top), Number(bottom));
    });
}

/** The textbook's order, in which each point is followed by its negative. */
export function classicPoints(states: number): Fraction[] {
  return parsePoints(`${base} 2 -2 1/2 -1/2 3 -3 1/3 -1/3 4 -4 1/4 -1/4`).slice(0, states - 1);
}

/** What the kernels use. */
export function builtInPoints(states: number): Fraction[] {
  // Nearly as accurate as the published set, and its pairs of p and -p halve the work of the transforms.
  if (states === 16) return parsePoints(`${halves} 4/3 -4/3 3/4 -3/4 4 -4 1/4 -1/4`);
  const published = publishedSets[states];
  return published ? parsePoints(published.points) : classicPoints(states);
}

/** Each distinct a/b with |a| and b up to 9. The first three are 0, 1 and -1. */
export function candidatePoints(): Fraction[] {
  const points = parsePoints(base);
  for (let bottom = 1; bottom <= 9; bottom++) {
    for (let top = -9; top <= 9; top++) {
      const point = new Fraction(top, bottom);
      if (!points.some((other) => other.equals(point))) points.push(point);
    }
  }
  return points;
}
