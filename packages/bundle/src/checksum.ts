/** JSON with sorted keys, so that formatting a bundle's file anew does not change its checksum. */
function sortedJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(sortedJson).join()}]`;
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${sortedJson(member)}`).join()}}`;
}

export function checksumOf(bundle: object): string {
  return sha256(new TextEncoder().encode(sortedJson({ ...bundle, checksum: undefined })));
}

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let n = 2; primes.length < count; n++) if (primes.every((prime) => n % prime)) primes.push(n);
  return primes;
}

const fractionBits = (root: number) => ((root % 1) * 2 ** 32) | 0;
const rotate = (word: number, by: number) => (word >>> by) | (word << (32 - by));
type State = [number, number, number, number, number, number, number, number];

/** FIPS 180-4. Written out because no hash is both synchronous and present wherever apps run. */
export function sha256(bytes: Uint8Array): string {
  const constants = firstPrimes(64).map((prime) => fractionBits(Math.cbrt(prime)));
  let state = firstPrimes(8).map((prime) => fractionBits(Math.sqrt(prime))) as State;
  const padded = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64);
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  const view = new DataView(padded.buffer);
  view.setBigUint64(padded.length - 8, BigInt(bytes.length * 8));
  const words = new Int32Array(64);
  for (let block = 0; block < padded.length; block += 64) {
    let [a, b, c, d, e, f, g, h] = state;
    for (let round = 0; round < 64; round++) {
      words[round] = round < 16 ? view.getInt32(block + 4 * round) : nextWord(words, round);
      const choice = (e & f) ^ (~e & g);
      const first =
        h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + constants[round]! + words[round]!;
      const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      [h, g, f, e, d, c, b, a] = [g, f, e, (d + first) | 0, c, b, a, (first + second) | 0];
    }
    state = [a, b, c, d, e, f, g, h].map((word, index) => (word + state[index]!) | 0) as State;
  }
  return state.map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}

function nextWord(words: Int32Array, round: number): number {
  const early = words[round - 15]!;
  const late = words[round - 2]!;
  const earlyMix = rotate(early, 7) ^ rotate(early, 18) ^ (early >>> 3);
  const lateMix = rotate(late, 17) ^ rotate(late, 19) ^ (late >>> 10);
  return words[round - 16]! + earlyMix + words[round - 7]! + lateMix;
}
