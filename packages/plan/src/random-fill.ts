// Free of zod, so that the runner starts quickly.
import { type ElementType, halfToNumber, isFloating, numberToHalf } from './elements.ts';
import type { RandomFill } from './workload.ts';

/**
 * Element `index` of a random fill, as memory of that type holds it. It depends on seed and index alone,
 * so the host can compute any element without the others, and a runner in any language gives the same.
 */
export function randomElement({ seed, min, max }: RandomFill, type: ElementType, index: number): number {
  let bits = Math.imul(index, 0x9e3779b1) ^ Math.imul(seed + 1, 0x632be5ab);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  bits ^= bits >>> 16;
  // No more bits than the type holds, so that rounding cannot reach `max` in the usual ranges.
  const unit = type === 'half' ? (bits >>> 21) / 2 ** 11 : (bits >>> 8) / 2 ** 24;
  const value = min + unit * (max - min);
  if (type === 'float') return Math.fround(value);
  if (type === 'half') return halfToNumber(numberToHalf(value));
  return isFloating(type) ? value : Math.floor(value);
}
