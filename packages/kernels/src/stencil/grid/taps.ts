import type { Tap } from '@tunefarm/plan';
import type { Dialect } from '../../writer/dialect.ts';

/** How far the offsets go from the centre, along each axis. */
export function reachOf(offsets: number[][], dimensions: number): number[] {
  return Array.from({ length: dimensions }, (_, axis) =>
    offsets.reduce((most, offset) => Math.max(most, Math.abs(offset[axis]!)), 0),
  );
}

export function radiusOf(taps: Tap[]): number[] {
  return reachOf(
    taps.map(({ offset }) => offset),
    taps[0]!.offset.length,
  );
}

/**
 * Terms whose weights are equal but for the sign share one product. Every family and the reference add in this
 * one order, so they round alike.
 */
export function weightedSum(dialect: Dialect, terms: { weight: number; value: string }[]): string {
  const sums = new Map<number, { weight: number; parts: string[] }>();
  for (const { weight, value } of terms) {
    const sum = sums.get(Math.abs(weight));
    if (sum) sum.parts.push(weight === sum.weight ? '+' : '-', value);
    else sums.set(Math.abs(weight), { weight, parts: [value] });
  }
  const products = [...sums.values()].map(({ weight, parts }) => {
    const sum = parts.length === 1 ? parts[0] : `(${parts.join(' ')})`;
    return weight === 1 ? sum : `${dialect.literal(weight)} * ${sum}`;
  });
  return products.join(' + ');
}
