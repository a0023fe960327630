import type { Result } from './format.ts';

/**
 * The variants that a group of device models has run and that failed on none of them, best first: those that
 * ran on more of the group, and among those, the best worst case.
 */
export function rankVariants(group: readonly Pick<Result, 'slowdowns'>[]): number[] {
  const standings = (group[0]?.slowdowns ?? []).flatMap((_, variant) => {
    const column = group.map(({ slowdowns }) => slowdowns[variant]);
    const timed = column.filter((slowdown) => typeof slowdown === 'number');
    if (timed.length === 0 || column.includes('failed')) return [];
    return [{ variant, models: timed.length, worst: Math.max(...timed) }];
  });
  return standings.sort((a, b) => b.models - a.models || a.worst - b.worst).map(({ variant }) => variant);
}
