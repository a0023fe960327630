import type { Result } from '../expression/syntax.ts';

/** A term's value, or the error that it gives should a check come to need it. */
export type Held = Result | Error;

/** The distinct states of one layer. A state is a row of `width` values, and its number is its node. */
export class StateTable {
  size = 0;
  readonly rows: Held[] = [];
  private readonly hashes: number[] = [];
  /** Open addressing. An entry is a node plus one. */
  private buckets = new Int32Array(16);

  constructor(readonly width: number) {}

  nodeOf(row: readonly Held[]): number {
    const { width, rows, buckets } = this;
    let hash = 0;
    for (let column = 0; column < width; column++) {
      const value = row[column]!;
      hash ^= typeof value === 'number' && (value | 0) === value ? value : hashOf(value);
      // Kept to 30 bits, which V8 holds without allocating.
      hash = Math.imul(hash, 0x1e3779b1) & 0x3fffffff;
      hash ^= hash >> 15;
    }
    const mask = buckets.length - 1;
    let bucket = hash & mask;
    for (; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const node = buckets[bucket]! - 1;
      let column = 0;
      while (column < width && rows[node * width + column] === row[column]) column++;
      if (column === width) return node;
    }
    for (let column = 0; column < width; column++) rows.push(row[column]!);
    this.hashes.push(hash);
    buckets[bucket] = ++this.size;
    if (this.size * 2 > mask) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const buckets = new Int32Array(this.buckets.length * 4);
    const mask = buckets.length - 1;
    for (let node = 0; node < this.size; node++) {
      let bucket = this.hashes[node]! & mask;
      while (buckets[bucket] !== 0) bucket = (bucket + 1) & mask;
      buckets[bucket] = node + 1;
    }
    this.buckets = buckets;
  }
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);
const identities = new WeakMap<object, number>();
let lastIdentity = 0;

// Lists and errors are told apart by identity. Equal ones then stay two states, which is only slower.
function hashOf(value: Held): number {
  if (typeof value === 'number') {
    double[0] = value;
    return halves[0]! ^ halves[1]!;
  }
  if (typeof value === 'boolean') return value ? 1 : 0;
  if (typeof value === 'string') {
    let hash = 0;
    for (let at = 0; at < value.length; at++) hash = Math.imul(hash, 31) ^ value.charCodeAt(at);
    return hash;
  }
  if (!identities.has(value)) identities.set(value, ++lastIdentity);
  return identities.get(value)!;
}
