import type { Api, Constraint, Limits, Problem, SpaceDefinition, Workload } from '@tunefarm/plan';
import type { Family, Operation } from './types.ts';

/** The error that a trial may have: the user's limit, or else the operation's own. */
export function maxErrorOf(operation: Operation, problem: Problem, limits: Limits): number | undefined {
  return limits.maxError ?? operation.defaultMaxError?.(problem);
}

/** The family's space, less what is known in advance to break a limit. */
export function limitedSpace(
  operation: Operation,
  family: Family,
  problem: Problem,
  limits: Limits,
): SpaceDefinition {
  const { parameters, constraints } = family.space(problem);
  const { error, workspace } = family.estimates?.(problem) ?? {};
  const within = (name: string, estimate?: string, limit?: number): Constraint[] =>
    estimate === undefined || limit === undefined
      ? []
      : [{ class: 'problem', name, text: `(${estimate}) <= ${limit}` }];
  return {
    parameters,
    constraints: [
      ...constraints,
      ...within('error limit', error, maxErrorOf(operation, problem, limits)),
      ...within('workspace limit', workspace, limits.maxWorkspace),
    ],
  };
}

/** The workload, with room in its tolerances for the error that an operation with inexact families admits. */
export function limitedWorkload(operation: Operation, problem: Problem, limits: Limits, api?: Api): Workload {
  const workload = operation.workload(problem, api);
  const { reference } = workload;
  if (!operation.defaultMaxError || reference?.kind !== 'plan') return workload;
  const maxError = maxErrorOf(operation, problem, limits)!;
  const tolerances = Object.entries(workload.tolerances).map(([name, tolerance]) => {
    // The largest of all outputs is seldom twice that of the samples. Each trial's own error is judged later.
    const magnitude = 2 * Math.max(0, ...(reference.samples[name]?.values ?? []).map(Math.abs));
    return [name, { ...tolerance, absolute: Math.max(tolerance.absolute, maxError * magnitude) }];
  });
  return { ...workload, tolerances: Object.fromEntries(tolerances) };
}
