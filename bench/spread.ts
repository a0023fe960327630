// How benchmarks print a figure that was measured in rounds.
import { median, medianInterval } from '@tunefarm/plan';

export const spreadLegend =
  'A figure is a median. Brackets hold its 95% interval, or the range where there are under 9 rounds.\n' +
  'The ratio of two that took turns is the median of their ratios, round by round.';

export function spread(values: number[], digits: number, unit = ''): string {
  const { low, high } = medianInterval(values);
  return `${median(values).toFixed(digits)}${unit} [${low.toFixed(digits)} to ${high.toFixed(digits)}]`;
}

export function range(values: number[], digits: number): string {
  return `${Math.min(...values).toFixed(digits)} to ${Math.max(...values).toFixed(digits)}`;
}

export function percentSpread(shares: number[]): string {
  return spread(
    shares.map((share) => 100 * share),
    0,
    '%',
  );
}

export function ratios(dividends: number[], divisors: number[]): number[] {
  return dividends.map((dividend, round) => dividend / divisors[round]!);
}

/** In billions a second: GFLOPS of operations, and GB/s of bytes. */
export function rates(amount: number, timesMs: number[]): number[] {
  return timesMs.map((ms) => amount / ms / 1e6);
}
