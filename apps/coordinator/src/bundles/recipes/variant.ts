import type { Variant } from '@tunefarm/bundle/writing';
import {
  type AnySpec,
  type Config,
  isGridSpec,
  type KernelResources,
  type PackedPlan,
  type Problem,
} from '@tunefarm/plan';
import { distinctConditions, limitsOf } from './limits.ts';
import { specRecipe } from './spec.ts';

export interface TimedVariant {
  family: string;
  config: Config;
  plan: PackedPlan;
  resources: KernelResources[];
  /** Null for a built-in kernel. */
  spec: AnySpec | null;
}

/** Adds to a timed plan where it is valid, and for a spec, its form for other sizes. */
export function variantOf(
  problem: Problem,
  { family, config, plan, resources, spec }: TimedVariant,
): Variant {
  // A built-in family's further constraints only steer the search, so they would turn away sound fallbacks.
  if (!spec || isGridSpec(spec))
    return { family, config, plan, requires: distinctConditions(limitsOf(plan, resources)) };

  const { constraints } = specRecipe(spec, problem, config, plan, []);
  const variant = {
    family,
    config,
    plan,
    requires: distinctConditions([...constraints, ...limitsOf(plan, resources)]),
  };
  const sizes = Object.keys(problem).filter((name) => typeof problem[name] === 'number');
  const open = specRecipe(spec, problem, config, plan, sizes);
  if (open.free.length === 0) return variant;
  const requires = distinctConditions([...open.constraints, ...limitsOf(open.plan, resources)]);
  return { ...variant, anySize: { free: open.free, plan: open.plan, requires } };
}
