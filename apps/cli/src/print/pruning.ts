import type { Pruning } from '@tunefarm/plan';
import { formatCount } from './text.ts';

interface Pruned {
  family: string;
  valid: number;
  pruning?: Pruning;
}

/** What the hardware-aware rules did to these spaces, and which were skipped. Empty where none was tried. */
export function describePruning(spaces: Pruned[]): string[] {
  const pruned = spaces.flatMap(({ pruning, ...space }) => (pruning ? { ...space, ...pruning } : []));
  if (pruned.length === 0) return [];
  const before = spaces.reduce((sum, { valid, pruning }) => sum + (pruning?.before ?? valid), 0);
  const left = spaces.reduce((sum, { valid }) => sum + valid, 0);
  const familiesByLine = new Map<string, string[]>();
  for (const { family, skipped } of pruned) {
    for (const line of skipped.map(({ name, reason }) => `The ${name} is skipped: ${reason}`))
      familiesByLine.set(line, [...(familiesByLine.get(line) ?? []), family]);
  }
  const share = (Math.floor(1000 * (1 - left / before)) / 10).toFixed(1);
  return [
    `The hardware-aware rules leave ${formatCount(left)} of ${formatCount(before)} configs (${share}% pruned; --no-pruning keeps all).`,
    ...[...familiesByLine].map(([line, families]) => {
      if (families.length === pruned.length) return `${line}.`;
      return `${line} (${families.length > 3 ? `${families.length} families` : families.join(', ')}).`;
    }),
  ];
}
