import type { Problem } from '@tunefarm/plan';
import { type KernelRef, openKernel } from './kernel.ts';

/** What the form for a new sweep offers. */
export function describeKernel(kernel: KernelRef, problem: Problem) {
  const { operation, families } = openKernel(kernel);
  return {
    description: operation.description,
    presets: Object.keys(operation.presets),
    families: families
      .filter((family) => family.refuses?.(problem) === undefined)
      .map((family) => ({ name: family.name, parameters: family.space(problem).parameters })),
  };
}
