import { type Problem, type Target, targetTitles } from '@tunefarm/plan';
import type { Family } from './types.ts';

export const targetsOf = (family: Family): readonly Target[] => family.targets ?? ['opencl'];

/** Why the family has no plan for this problem on this target, where it has none. */
export function refusalOf(family: Family, problem: Problem, target: Target): string | undefined {
  if (targetsOf(family).includes(target)) return family.refuses?.(problem);
  const own = targetsOf(family).map((each) => targetTitles[each]);
  return `It is written for ${own.join(' and ')}, not for ${targetTitles[target]}.`;
}
