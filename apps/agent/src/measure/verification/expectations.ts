import { byteSize, type ElementType, elementCount, halfToNumber } from '@tunefarm/plan';
import { elementsOf } from '@tunefarm/runner';
import type { MemorySpec } from '../lanes/memory.ts';

export interface Expected {
  /** A reference file has no type of its own. */
  type: ElementType | null;
  bytes: Uint8Array;
  /** Kept by `magnitudeOf`. */
  magnitude?: number;
}

/** By output. The agent keeps them, so that they outlive any runner. Empty when there is no reference. */
export type Expectations = Map<string, Expected>;

/** Why the output cannot be compared with what is expected of it, where it cannot. */
export function misfit(spec: MemorySpec, { type, bytes }: Expected): string | null {
  if (type !== null && type !== spec.type)
    return `The output "${spec.name}" holds ${spec.type}, but the reference's holds ${type}.`;
  if (bytes.length === byteSize(spec)) return null;
  return `The output "${spec.name}" has ${byteSize(spec)} bytes, but the reference's has ${bytes.length}.`;
}

export function valuesOf({ type }: MemorySpec, bytes: Uint8Array): (index: number) => number {
  const elements = elementsOf(type, bytes);
  return type === 'half'
    ? (index) => halfToNumber(Number(elements[index]))
    : (index) => Number(elements[index]);
}

/** The size of the largest finite element, or 1 where all are zero. */
export function magnitudeOf(spec: MemorySpec, expected: Expected): number {
  if (expected.magnitude !== undefined) return expected.magnitude;
  const valueAt = valuesOf(spec, expected.bytes);
  let largest = 0;
  for (let index = elementCount(spec) - 1; index >= 0; index--) {
    const size = Math.abs(valueAt(index));
    if (size > largest && size < Number.POSITIVE_INFINITY) largest = size;
  }
  expected.magnitude = largest || 1;
  return expected.magnitude;
}
