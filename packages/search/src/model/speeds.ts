import type { Result } from '../history.ts';

/**
 * The logarithm of each speed against the best, so 0 or less. A failure counts as slow, but not as an outlier:
 * the best config often lies next to one that fails.
 */
export function logSpeeds(results: readonly Result[]): number[] {
  const times = results.flatMap(({ timeMs }) => timeMs ?? []).sort((a, b) => a - b);
  if (times.length === 0) return results.map(() => 0);
  const slowMs = times.length > 3 ? times[Math.floor(times.length * 0.8)]! : 2 * times.at(-1)!;
  return results.map(({ timeMs }) => Math.log(times[0]!) - Math.log(timeMs ?? slowMs));
}

/**
 * Half each speed and half its rank, on the speeds' own scale. Ranks pull the fast configs apart and tame
 * the very slow ones; the speeds keep small differences small.
 */
export function blendWithRanks(speeds: readonly number[]): number[] {
  const sorted = speeds.toSorted((a, b) => a - b);
  const logits = speeds.map((speed) => {
    const share = (sorted.indexOf(speed) + sorted.lastIndexOf(speed) + 1) / 2 / sorted.length;
    return Math.log(share / (1 - share));
  });
  const scale = Math.sqrt(moments(speeds).variance / (moments(logits).variance || 1));
  return speeds.map((speed, index) => (speed + scale * logits[index]!) / 2);
}

export function standardise(speeds: readonly number[]): { targets: number[]; mean: number; unit: number } {
  const { mean, variance } = moments(speeds);
  // The first few speeds say little about their spread, and may even be equal.
  const unit = Math.sqrt(variance + 0.16 / Math.max(1, speeds.length) ** 3);
  return { targets: speeds.map((speed) => (speed - mean) / unit), mean, unit };
}

function moments(numbers: readonly number[]): { mean: number; variance: number } {
  const count = Math.max(1, numbers.length);
  const mean = numbers.reduce((sum, number) => sum + number, 0) / count;
  return { mean, variance: numbers.reduce((sum, number) => sum + (number - mean) ** 2, 0) / count };
}
