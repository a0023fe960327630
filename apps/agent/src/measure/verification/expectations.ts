import { byteSize, type ElementType } from '@tunefarm/plan';
import type { MemorySpec } from '../lanes/memory.ts';

export interface Expected {
  /** A reference file has no type of its own. */
  type: ElementType | null;
  bytes: Uint8Array;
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
