import type { BundleOperation, PlanTemplate } from '@tunefarm/bundle/writing';
import type { Operation } from '@tunefarm/kernels';
import { hashBytes } from '@tunefarm/plan/hash';
import { parseExpression } from '@tunefarm/space';
import { distinctConditions, limitsOf } from './limits.ts';
import { reduce } from './reduce.ts';

/** An operation's plan for sizes that were not tuned. Its source goes into `sources`. */
export function guardedRecipe(
  { name, guarded }: Operation,
  sources: Map<string, string>,
): BundleOperation['guarded'] {
  if (!guarded) return undefined;
  const { source, kernel, buffers, values: free, global, constraints } = guarded;
  const formula = (text: string) => reduce(parseExpression(text), { values: {}, free });
  sources.set(hashBytes(source), source);
  const given = [
    ...buffers.map((buffer) => ({ kind: 'buffer' as const, name: buffer.name })),
    ...free.map((value) => ({ kind: 'scalar' as const, type: 'int' as const, values: [formula(value)] })),
  ];
  const plan: PlanTemplate = {
    api: 'opencl',
    programs: [{ sourceHash: hashBytes(source), defines: {}, options: [] }],
    buffers: buffers.map((buffer) => ({ ...buffer, type: 'float', length: formula(buffer.length) })),
    images: [],
    setup: [],
    steps: [{ program: 0, kernel, global: global.map(formula), arguments: given }],
  };
  return {
    family: `${name}/guarded`,
    free,
    plan,
    requires: distinctConditions([...constraints.map(formula), ...limitsOf(plan, [])]),
  };
}
