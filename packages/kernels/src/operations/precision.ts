import { type Constraint, InputError, type Tolerance } from '@tunefarm/plan';
import type { Precision } from '../writer/dialect.ts';
import { oneOf } from './fields.ts';

/** What the caller's buffers hold, and what products and sums are made in. */
export type Precisions = { storage: Precision; arithmetic: Precision };

export const singlePrecision: Precisions = { storage: 'float', arithmetic: 'float' };
export const precisionFields = { storage: oneOf('float', 'half'), arithmetic: oneOf('float', 'half') };

export function checkPrecisions({ storage, arithmetic }: Precisions): void {
  if (arithmetic === 'half' && storage !== 'half') {
    throw new InputError('arithmetic=half needs storage=half: the results would not be worth a float.');
  }
}

export function precisionConstraints({ storage, arithmetic }: Precisions): Constraint[] {
  if (arithmetic === 'half') return [{ class: 'hardware', name: 'half arithmetic', text: 'device.fp16' }];
  const text = "device.fp16 or device.api == 'opencl'";
  return storage === 'half' ? [{ class: 'hardware', name: 'half storage', text }] : [];
}

/**
 * For sums of `terms` products of numbers in [-1, 1). Each addition rounds a partial sum of about √terms, and
 * the roundings add up like a random walk, so the error grows with `terms`. Adding floats in order, the worst
 * usual way, is off by about terms × 2^-24 in one of millions of sums. A dropped product is 0.25 on average.
 * Two results that are nearly equal may round to neighbouring halves.
 */
export function sumTolerance(terms: number, { storage, arithmetic }: Precisions): Tolerance {
  if (arithmetic === 'half') return { absolute: (terms + 1) * 2 ** -10, relative: 2 ** -9 };
  return { absolute: terms * 2 ** -22, relative: storage === 'half' ? 2 ** -10 : 2 ** -20 };
}
