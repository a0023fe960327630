import type { ElementType } from '@tunefarm/plan';
import { opencl } from '../writer/opencl.ts';

/** Each holds every whole number up to this. */
export const exactUpTo = { float: 2 ** 24, half: 2048, short: 32767 };

/** Vectors of one type and width. Filters compute in integers too, which a dialect's reals do not cover. */
export interface Numbers {
  element: ElementType;
  width: number;
  type: string;
  constant(value: number): string;
  /** From another type of the same width. Fractions are cut off. */
  from(type: ElementType, value: string): string;
  vector(lanes: string[]): string;
  lane(vector: string, lane: number): string;
  magnitude(value: string): string;
  /** 1 where a comparison of these numbers holds, else 0, with no branch. */
  mask(comparison: string): string;
}

export function numbersOf(element: ElementType, width: number): Numbers {
  const type = width === 1 ? element : `${element}${width}`;
  const convert = (value: string) => (width === 1 ? `(${type})(${value})` : `convert_${type}(${value})`);
  return {
    element,
    width,
    type,
    constant: (value) => `(${type})(${Number.isInteger(value) ? value : opencl.literal(value)})`,
    from: (other, value) => (other === element ? value : convert(value)),
    vector: (lanes) => (width === 1 ? lanes[0]! : `(${type})(${lanes.join(', ')})`),
    lane: (vector, lane) => (width === 1 ? vector : opencl.lane(vector, lane)),
    // abs() would change the type to an unsigned one.
    magnitude: (value) =>
      element === 'short' ? `(${value} < -${value} ? -${value} : ${value})` : `fabs(${value})`,
    // True is 1 for scalars, but -1 for vectors.
    mask: (comparison) => convert(width === 1 ? comparison : `-(${comparison})`),
  };
}

/**
 * The mean of 8-bit pixels, rounded half up, from their sum and count as floats. The extra quarter keeps the
 * quotient clear of whole numbers, so that a device's inexact division cannot change the result.
 */
export function roundedMean(width: number, sum: string, count: string): string {
  const whole = numbersOf('int', width).from('float', `(${sum} + 0.5f * ${count} + 0.25f) / ${count}`);
  return numbersOf('uchar', width).from('int', whole);
}
