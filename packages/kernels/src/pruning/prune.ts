import type { Constraint, FunnelRow, Profile, Pruning, SpaceDefinition } from '@tunefarm/plan';
import { type Space, SpaceTooCostlyError } from '@tunefarm/space';
import type { Usage } from '../types.ts';
import { rules } from './rules.ts';

/** Builds a space with the hardware-aware rules after its own constraints. No rule may empty it. */
export function prunedSpace(
  { parameters, constraints }: SpaceDefinition,
  usage: Usage | undefined,
  profile: Profile | undefined,
  build: (definition: SpaceDefinition) => Space,
): { space: Space; pruning?: Pruning } {
  const whole = build({ parameters, constraints });
  if (!usage || !profile || whole.size === 0) return { space: whole };

  /** Or why the last of these rules cannot be used. */
  function narrowedBy(kept: Constraint[]): Space | string {
    try {
      const narrower = build({ parameters, constraints: [...constraints, ...kept] });
      return narrower.size > 0 ? narrower : 'it would leave no config';
    } catch (error) {
      if (error instanceof SpaceTooCostlyError) return 'the space would be too costly to build';
      throw error;
    }
  }

  const skipped: Pruning['skipped'] = [];
  const kept: Constraint[] = [];
  // Counted here, since a costly funnel would put the rules ahead of the constraints that they follow.
  const rows: FunnelRow[] = [];
  let space = whole;
  for (const { name, judge } of rules) {
    const verdict = judge(usage, profile);
    if (!verdict) continue;
    if ('skipped' in verdict) {
      skipped.push({ name, reason: verdict.skipped });
      continue;
    }
    const rule = { class: 'hardware', name, text: verdict.text } as const;
    const narrower = narrowedBy([...kept, rule]);
    if (typeof narrower === 'string') {
      skipped.push({ name, reason: narrower });
      continue;
    }
    kept.push(rule);
    rows.push({ ...rule, pruned: space.size - narrower.size });
    space = narrower;
  }
  return {
    space: { ...space, funnel: (among) => [...whole.funnel(among), ...rows] },
    pruning: { before: whole.size, skipped },
  };
}
