import { type FunnelRow, InputError } from '@tunefarm/plan';
import { buildDiagram, type Context, type Diagram } from './diagram/build.ts';
import { type Group, groupsOf } from './diagram/groups.ts';
import type { Check } from './diagram/terms.ts';
import { type Allowance, OutOfSteps } from './limits.ts';
import type { Space } from './types.ts';

export type Label = Omit<FunnelRow, 'pruned'>;

export interface Built {
  group: Group;
  diagram: Diagram;
}

/** What a space was built from, and into. `built` stops at the first empty group. */
interface Parts {
  labels: Label[];
  checks: Check[];
  built: Built[];
  context: Context;
}

export function funnelOf(parts: Parts, allowance: Allowance): FunnelRow[] {
  try {
    return inDeclaredOrder(parts, allowance);
  } catch (error) {
    // Without the later constraints, an early one may meet too many configs, or values of a wrong type.
    if (error instanceof OutOfSteps || error instanceof InputError) return inTestedOrder(parts);
    throw error;
  }
}

/** Counts the space of the first constraint, then of the first two, and so on. */
function inDeclaredOrder({ labels, checks, built, context }: Parts, allowance: Allowance): FunnelRow[] {
  const keyOf = (group: Group) => `${group.parameters} ${group.checks.map(({ id }) => id)}`;
  const sizes = new Map(built.map(({ group, diagram }) => [keyOf(group), diagram.size]));
  function sizeOf(group: Group): number {
    if (group.checks.length === 0) return cartesianOf(group.parameters, context);
    const key = keyOf(group);
    if (!sizes.has(key)) sizes.set(key, buildDiagram(group, context, allowance).size);
    return sizes.get(key)!;
  }
  function countWith(constraints: number): number {
    const earlier = checks.filter(({ constraint }) => constraint < constraints);
    return groupsOf(context.parameters.length, earlier).reduce(
      (count, group) => count && count * sizeOf(group),
      1,
    );
  }
  let left = countWith(0);
  return labels.map((label, index) => {
    const before = left;
    left = Math.min(before, before && countWith(index + 1));
    return { ...label, pruned: before - left };
  });
}

/** What the build itself saw. The sides of an `and` were tested apart, so each has a row. */
function inTestedOrder({ labels, checks, built, context }: Parts): FunnelRow[] {
  const pruned = new Map<Check, number>();
  const unbound = new Set(context.parameters.keys());
  let earlier = 1;
  for (const { group, diagram } of built) {
    for (const parameter of group.parameters) unbound.delete(parameter);
    const others = earlier * cartesianOf([...unbound], context);
    for (const { check, count } of diagram.removed) pruned.set(check, count * others);
    earlier *= diagram.size;
  }
  return [...new Set([...pruned.keys(), ...checks])].map((check) => {
    const label = labels[check.constraint]!;
    const parts = checks.filter(({ constraint }) => constraint === check.constraint);
    const part = parts.length > 1 ? ` (part ${parts.indexOf(check) + 1} of ${parts.length})` : '';
    const name = label.name === undefined ? {} : { name: label.name + part };
    return { ...label, ...name, text: label.text + part, pruned: pruned.get(check) ?? 0 };
  });
}

function cartesianOf(indices: readonly number[], { parameters }: Context): number {
  return indices.reduce((count, index) => count * parameters[index]!.values.length, 1);
}

/** The row after which no config is left. */
export function emptiedBy(space: Space): FunnelRow | undefined {
  return space.size > 0 ? undefined : space.funnel().findLast(({ pruned }) => pruned > 0);
}

/** A sentence that names the constraint that emptied the space. */
export function whyEmpty(space: Space): string {
  const row = emptiedBy(space);
  if (!row) return 'The space is not empty.';
  const constraint = row.name ? `"${row.name}" (${row.text})` : `"${row.text}"`;
  const count = row.pruned.toLocaleString('en-US');
  const configs = row.pruned === 1 ? 'the one config' : `all ${count} configs`;
  const which = row.pruned === space.cartesian ? '' : ' that the constraints before it leave';
  return `The space is empty: the constraint ${constraint} prunes ${configs}${which}.`;
}
