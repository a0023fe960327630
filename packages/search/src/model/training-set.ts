import type { Result } from '../history.ts';

/**
 * At most `limit` results, since a model's cost grows with their cube: the fastest, the latest,
 * and an even spread of the rest. The fastest come first.
 */
export function trainingSet(results: readonly Result[], ranking: readonly Result[], limit: number): Result[] {
  const failures = results.filter(({ timeMs }) => timeMs === null);
  if (results.length <= limit) return [...ranking, ...failures];
  const chosen = new Set(ranking.slice(0, Math.floor(limit * 0.4)));
  for (const result of results.slice(-Math.floor(limit * 0.2))) chosen.add(result);
  const rest = [...ranking, ...failures].filter((result) => !chosen.has(result));
  const room = limit - chosen.size;
  for (let index = 0; index < room; index++)
    chosen.add(rest[Math.floor(((index + 0.5) * rest.length) / room)]!);
  return [...chosen];
}
