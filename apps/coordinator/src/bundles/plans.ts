import type { PlanTemplate } from '@tunefarm/bundle/writing';
import type { PackedWorkload } from '@tunefarm/plan';

/** All plans that a bundle holds for one problem: the variants', and the references'. */
export function plansOf(tuned: { variants: { plan: PlanTemplate }[]; workloads: object }): PlanTemplate[] {
  const references = (Object.values(tuned.workloads) as PackedWorkload[]).map(({ reference }) => reference);
  return [
    ...tuned.variants.map(({ plan }) => plan),
    ...references.flatMap((reference) => (reference?.kind === 'plan' ? [reference.plan] : [])),
  ];
}
