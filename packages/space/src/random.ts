import type { Random } from './types.ts';

/** The same seed gives the same numbers on every machine. Each has 53 random bits (from sfc32). */
export function createRandom(seed: number): Random {
  const bytes = new DataView(new ArrayBuffer(8));
  bytes.setFloat64(0, seed);
  let a = 0x9e3779b9;
  let b = bytes.getInt32(0);
  let c = bytes.getInt32(4);
  let counter = 1;
  function next(): number {
    const result = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result >>> 0;
  }
  // Close seeds start in close states, which these rounds drive apart.
  for (let round = 0; round < 20; round++) next();
  return () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}
