import { elementBytes } from '@tunefarm/plan';
import type { Memory } from '../driver.ts';
import type { BufferShape, Difference } from '../protocol.ts';
import { compareBits } from './compare.ts';
import { clearPadding } from './data.ts';

export const leastGuardBytes = 16 << 10;
const fillChunkBytes = 1 << 20;

/** Offsets count from the buffer's first element, so those of the first guard zone are below 0. */
interface Transfers {
  put(offset: number, data: Buffer): void;
  get(offset: number, into: Buffer): void;
}

/** A buffer between two guard zones of `guardBytes`, which may be 0. */
export function guardedBuffer(
  { type, length, padded, guardByte }: BufferShape,
  guardBytes: number,
  { put, get }: Transfers,
): Omit<Memory, 'release'> {
  const bytes = length * elementBytes[type];
  const guard = Buffer.alloc(guardBytes, guardByte ?? 0);
  const guardOffsets = guardBytes > 0 ? [-guardBytes, bytes] : [];

  function writeGuards(): void {
    for (const offset of guardOffsets) put(offset, guard);
  }

  function damageAt(offset: number): Difference | null {
    const found = Buffer.allocUnsafe(guardBytes);
    get(offset, found);
    const difference = compareBits(type, guard, found);
    return difference && { ...difference, index: difference.index + offset / elementBytes[type] };
  }

  return {
    type,
    bytes,
    write(data) {
      writeGuards();
      put(0, data);
    },
    fill(byte) {
      writeGuards();
      // Not the driver's own fill: a plain write is the path that every driver gets right on a sub-buffer.
      const chunk = Buffer.allocUnsafe(Math.min(bytes, fillChunkBytes)).fill(byte);
      for (let offset = 0; offset < bytes; offset += chunk.length)
        put(offset, chunk.subarray(0, bytes - offset));
    },
    read(into) {
      get(0, into);
      if (padded) clearPadding(into, type);
    },
    checkGuards() {
      const [before, after] = guardOffsets.map(damageAt);
      return before && after ? { ...before, count: before.count + after.count } : (before ?? after ?? null);
    },
  };
}
