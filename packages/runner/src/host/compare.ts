import { type ElementType, elementBytes, halfToNumber, type Tolerance } from '@tunefarm/plan';
import type { Comparison, Difference } from '../protocol.ts';
import { elementsOf } from './data.ts';

const bitsTypes = { 1: 'uchar', 2: 'ushort', 4: 'uint', 8: 'ulong' } as const;

export function compareBits(type: ElementType, expected: Buffer, got: Buffer): Difference | null {
  if (expected.equals(got)) return null;
  const bitsType = bitsTypes[elementBytes[type]];
  const wanted = elementsOf(bitsType, expected);
  const found = elementsOf(bitsType, got);
  let first = -1;
  let count = 0;
  for (let i = 0; i < wanted.length; i++) {
    if (wanted[i] !== found[i] && count++ === 0) first = i;
  }
  return differenceAt(type, expected, got, first, count);
}

export function compareValues(
  type: ElementType,
  expected: Buffer,
  got: Buffer,
  tolerance: Tolerance,
): Comparison {
  const wanted = numbersOf(type, expected);
  const found = numbersOf(type, got);
  let first = -1;
  let count = 0;
  let absolute = 0;
  let relative = 0;
  for (let i = 0; i < wanted.length; i++) {
    if (wanted[i] === found[i]) continue;
    const size = Math.abs(wanted[i]!);
    const error = Math.abs(found[i]! - wanted[i]!);
    // An infinite expected value would make the bound infinite too. NaN fails both tests.
    if (error < Number.POSITIVE_INFINITY && error <= tolerance.absolute + tolerance.relative * size) {
      if (error > absolute) absolute = error;
      if (size > 0 && error > relative * size) relative = Math.min(error / size, Number.MAX_VALUE);
    } else if (count++ === 0) first = i;
  }
  return {
    difference: count === 0 ? null : differenceAt(type, expected, got, first, count),
    absolute,
    relative,
  };
}

function numbersOf(type: ElementType, bytes: Buffer): ArrayLike<number> {
  const elements = elementsOf(type, bytes);
  if (elements instanceof BigInt64Array || elements instanceof BigUint64Array) {
    return Float64Array.from(elements, Number);
  }
  if (type !== 'half') return elements;
  const numbers = new Float32Array(elements.length);
  for (let i = 0; i < numbers.length; i++) numbers[i] = halfToNumber(elements[i]!);
  return numbers;
}

function differenceAt(
  type: ElementType,
  expected: Buffer,
  got: Buffer,
  index: number,
  count: number,
): Difference {
  const text = (bytes: Buffer) => {
    const value = elementsOf(type, bytes)[index]!;
    if (type === 'half') return String(halfToNumber(Number(value)));
    // Nine digits tell any two floats apart.
    return String(type === 'float' ? Number(Number(value).toPrecision(9)) : value);
  };
  return { index, expected: text(expected), got: text(got), count };
}
