import type { Value } from '@tunefarm/space';

export function areNumbers(values: readonly Value[]): values is readonly number[] {
  return values.every((value) => typeof value === 'number');
}

/** Each number's rank among the others, from 0 to 1. A list that doubles thus gets a logarithmic scale. */
export function positions(values: readonly number[]): number[] {
  const ranks = new Map(values.toSorted((a, b) => a - b).map((value, rank) => [value, rank]));
  return values.map((value) => ranks.get(value)! / (values.length - 1));
}

/** 1 for each power of two and for zero, else 0. Undefined where that does not tell the values apart. */
export function alignments(values: readonly number[]): number[] | undefined {
  const flags = values.map((value) => (value === 0 || Number.isInteger(Math.log2(value)) ? 1 : 0));
  return flags.includes(0) && flags.includes(1) ? flags : undefined;
}
