// A recording is known by its trials, and not by its file: each trial has a mark, which is a short hash.
import type { Observation } from '@tunefarm/formats';
import { canonicalJson } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';

/** A change of unit disturbs a time's last digits, so they are left out. */
export function markOf({ config, outcome, timeMs }: Observation): number {
  const text = `${canonicalJson(config)}${timeMs?.toPrecision(9) ?? outcome}`;
  return Number.parseInt(hashBytes(text).slice(0, 13), 16);
}

/** Sorted, so that the order of the rows plays no part. */
export function marksOf(observations: Observation[]): Float64Array {
  return Float64Array.from(observations, markOf).sort();
}

export const marksToBytes = (marks: Float64Array) => new Uint8Array(marks.buffer);
export const marksFromBytes = (bytes: Uint8Array) => new Float64Array(new Uint8Array(bytes).buffer);

/** Whether one holds all the trials of the other, as a cache does that has grown. */
export function areOneRun(a: Float64Array, b: Float64Array): boolean {
  const [fewer, more] = a.length <= b.length ? [a, b] : [b, a];
  let place = 0;
  return fewer.every((mark) => {
    while (place < more.length && more[place]! < mark) place++;
    return more[place] === mark;
  });
}
