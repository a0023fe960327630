import type { Pruning } from '@tunefarm/plan';
import { formatCount } from './text.ts';

interface Pruned {
  family: string;
  valid: number;
  pruning?: Pruning;
}

/** One line for each reason. A rule that only some families go without names them. */
function skippedLines(pruned: (Pruning & { family: string })[]): string[] {
  const skips = pruned.flatMap(({ family, skipped }) => skipped.map((rule) => ({ ...rule, family })));
  return [...new Set(skips.map(({ reason }) => reason))].map((reason) => {
    const alike = skips.filter((skip) => skip.reason === reason);
    const rules = [...new Set(alike.map(({ name }) => name))].map((name) => {
      const families = alike.filter((skip) => skip.name === name).map(({ family }) => family);
      if (families.length === pruned.length) return name;
      return `${name} (${families.length > 2 ? `${families.length} families` : families.join(', ')})`;
    });
    return `Skipped: ${rules.join(', ')}, as ${reason}.`;
  });
}

/** What the hardware-aware rules did to these spaces, and which were skipped. Empty where none was tried. */
export function describePruning(spaces: Pruned[]): string[] {
  const pruned = spaces.flatMap(({ pruning, ...space }) => (pruning ? { ...space, ...pruning } : []));
  if (pruned.length === 0) return [];
  const before = spaces.reduce((sum, { valid, pruning }) => sum + (pruning?.before ?? valid), 0);
  const left = spaces.reduce((sum, { valid }) => sum + valid, 0);
  const share = (Math.floor(1000 * (1 - left / before)) / 10).toFixed(1);
  return [
    `The hardware-aware rules leave ${formatCount(left)} of ${formatCount(before)} configs (${share}% pruned; --no-pruning keeps all).`,
    ...skippedLines(pruned),
  ];
}
