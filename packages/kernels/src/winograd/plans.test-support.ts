import { findKernel, parseProblem } from '../index.ts';

/** A family's plan, with changes to its default config or to one of its presets. */
export function planned(name, problemText, changes = {}, preset?) {
  const { operation, families } = findKernel(name);
  const [family] = families;
  const problem = parseProblem(operation, problemText);
  const config = { ...family.defaultConfig(problem), ...family.presets(problem)[preset], ...changes };
  const plan = family.plan(problem, config);
  return { operation, family, problem, config, plan, source: plan.programs[0].source };
}

/** Of the kernel that has most. */
export function localBytesOf(source) {
  return Math.max(
    ...[...source.matchAll(/__local float stage\[(\d+)\]/g)].map(([, floats]) => 4 * Number(floats)),
  );
}
