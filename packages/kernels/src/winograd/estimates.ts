import type { Value } from '@tunefarm/plan';
import type { Precisions } from '../operations/precision.ts';
import { amplification } from './generator/accuracy.ts';
import { builtInPoints } from './generator/points.ts';

/** An expression that has a value, or a further expression, for each value of a knob. */
export function byValue<T extends Value>(
  knob: string,
  values: readonly T[],
  of: (value: T) => Value,
): string {
  const literal = (value: T) => (typeof value === 'string' ? `'${value}'` : value);
  const choices = values.slice(0, -1).map((value) => `${of(value)} if ${knob} == ${literal(value)} else `);
  return `(${choices.join('')}${of(values.at(-1)!)})`;
}

/** Of F(tile, taps) along so many axes, to three digits. */
export function amplificationOf(tile: number, taps: number, axes: 1 | 2): number {
  const alongOne = amplification(tile, taps, builtInPoints(tile + taps - 1).map(Number));
  return Number((alongOne ** axes).toPrecision(3));
}

/** What a trial's error follows from. The strings are expressions. */
interface ErrorSources {
  amplification: string;
  /** The additions that are made one after another in each state's sum. */
  chain: string;
  /** The products in one output, which the reference adds in order. */
  terms: number;
  /** Whether transformed values are rounded to halves. */
  halves?: string;
}

/**
 * Roundings add up like a random walk. The factors are fitted to runs, so that the estimate is a little
 * above the largest error seen. `transformChain` is what the transforms' own roundings are worth.
 */
export function errorEstimate({ storage }: Precisions, sources: ErrorSources): string {
  const transformChain = 24;
  const winograd = `0.6 * ${sources.amplification} * sqrt(${sources.chain} + ${transformChain})`;
  return [
    `2 ** -24 * (${winograd} + sqrt(${sources.terms}))`,
    // The result and the reference may round to neighbouring halves.
    ...(storage === 'half' ? ['2 ** -10'] : []),
    ...(sources.halves ? [`(0.7 * 2 ** -11 * ${sources.amplification} if ${sources.halves} else 0)`] : []),
  ].join(' + ');
}
