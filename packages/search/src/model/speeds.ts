import type { Result } from '../history.ts';
import { K } from './knobs.ts';

/** Speed against the best. On this scale the slow configs are all much alike, so the model attends to the fast ones. */
export function relativeSpeed(timeMs: number, bestMs: number): number {
  return K.lambda ? ((bestMs / timeMs) ** K.lambda - 1) / K.lambda + 1 : 1 + Math.log(bestMs / timeMs);
}

/** A failure counts as slow, but not as an outlier: the best config often lies next to one that fails. */
export function speedsOf(results: readonly Pick<Result, 'timeMs'>[]): number[] {
  const times = results.flatMap(({ timeMs }) => (timeMs === null ? [] : [timeMs])).sort((a, b) => a - b);
  if (times.length === 0) return results.map(() => 0);
  const slowMs = times.length > 3 ? times[Math.floor(times.length * 0.8)]! : 2 * times.at(-1)!;
  const cap = K.floor && times.length > 8 ? times[Math.floor(times.length * K.floor)]! : Infinity;
  if (K.rank)
    return results.map(({ timeMs }) => {
      const u = (times.indexOf(Math.min(cap, timeMs ?? times.at(-1)!)) + 0.5) / times.length;
      return K.rank === 1 ? 0.1 * Math.log((1 - u) / u) : K.rank === 2 ? -0.1 * Math.log(u) : 1 - u;
    });
  return results.map(({ timeMs }) => relativeSpeed(Math.min(cap, timeMs ?? slowMs), times[0]!));
}

export function standardise(speeds: readonly number[]): { targets: number[]; mean: number; unit: number } {
  const count = Math.max(1, speeds.length);
  const mean = speeds.reduce((sum, speed) => sum + speed, 0) / count;
  const squares = speeds.reduce((sum, speed) => sum + (speed - mean) ** 2, 0);
  // The first few speeds say little about their spread, and may even be equal.
  const unit = Math.sqrt((squares + (0.2 / count) ** 2) / count);
  return { targets: speeds.map((speed) => (speed - mean) / unit), mean, unit };
}
