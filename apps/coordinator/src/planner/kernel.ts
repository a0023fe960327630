import { readSpec } from '@tunefarm/formats';
import {
  checkSpec,
  chooseFamilies,
  type Family,
  findKernel,
  limitedWorkload,
  maxErrorOf,
  type Operation,
  operations,
  parseProblem,
  specOperation,
  targetsOf,
  withSpirv,
  withSpirvReference,
} from '@tunefarm/kernels';
import {
  type AnySpec,
  type Api,
  apis,
  type Config,
  canonicalJson,
  checkBuildOptions,
  type Limits,
  type Problem,
} from '@tunefarm/plan';
import { hashJson, packPlan, packWorkload } from '@tunefarm/plan/hash';
import { type GivenPlan, givenOperation } from '../bundles/given-plans.ts';

/** A built-in operation or family by name, a user's spec, or the plans of a bundle under check. */
export interface KernelRef {
  name: string;
  spec: AnySpec | null;
  given?: { hash: string; plans: GivenPlan[] };
  /** Only these of its families. */
  families?: string[];
}

export function openKernel({ name, spec, given, families: chosen }: KernelRef): {
  operation: Operation;
  families: readonly Family[];
} {
  const operation = given ? givenOperation(name, given.plans) : spec && specOperation(spec);
  const kernel = operation ? { operation, families: operation.families } : findKernel(name);
  return chosen ? { ...kernel, families: chooseFamilies(kernel.families, chosen) } : kernel;
}

/** The named families of each operation. One that has none of them is left out, and so keeps all of its own. */
export function familiesByOperation(wanted: string[], names: string[]): Map<string, string[]> {
  const all = wanted.flatMap((operation) => findKernel(operation).families);
  const chosen = chooseFamilies(all, names);
  const entries = wanted.map((operation) => {
    const own = findKernel(operation).families.filter((family) => chosen.includes(family));
    return [operation, own.map(({ name }) => name)] as const;
  });
  return new Map(entries.filter(([, own]) => own.length > 0));
}

/** The APIs on which each of these kernels has a family that applies to each of its problems. */
export function commonApis(wanted: { kernel: KernelRef; problems: Problem[] }[]): Api[] {
  const runsOn = (api: Api, kernel: KernelRef, problem: Problem) => {
    const { families } = openKernel(kernel);
    const applying = families.filter((family) => family.refuses?.(problem) === undefined);
    // Where none applies, their own reasons say more than their API would.
    return (applying.length > 0 ? applying : families).some((family) => targetsOf(family).includes(api));
  };
  return apis.filter((api) =>
    wanted.every(({ kernel, problems }) => problems.every((problem) => runsOn(api, kernel, problem))),
  );
}

/** The spec sees the uploaded files and no others. */
export function resolveSpec(entry: string, uploads: Map<string, Uint8Array>) {
  return readSpec(entry, (path) => uploads.get(path));
}

/** Problems come as the command line writes them, or as values. With none, the kernel's own are taken. */
export function resolveProblems(kernel: KernelRef, given: (string | Problem)[]) {
  const { operation, families } = openKernel(kernel);
  const problems = (given.length > 0 ? given : operation.defaultProblems).map((problem) =>
    typeof problem === 'string' ? parseProblem(operation, problem) : operation.completeProblem(problem),
  );
  for (const problem of problems) if (kernel.spec) checkSpec(kernel.spec, problem);
  return {
    operation: operation.name,
    families: families.map((family) => family.name),
    modelled: families.filter((family) => family.model).map((family) => family.name),
    problems: [...new Map(problems.map((problem) => [canonicalJson(problem), problem])).values()],
  };
}

export function makeWorkload(kernel: KernelRef, problem: Problem, api: Api, limits: Limits = {}) {
  const { operation } = openKernel(kernel);
  const sources = new Map<string, string>();
  const workload = withSpirvReference(limitedWorkload(operation, problem, limits, api));
  const { reference } = workload;
  for (const { options } of reference?.kind === 'plan' ? reference.plan.programs : [])
    checkBuildOptions(options);
  return {
    workload: packWorkload(workload, sources),
    maxError: maxErrorOf(operation, problem, limits) ?? null,
    sources,
    flops: operation.flops(problem),
  };
}

/** The hash of the plan that a config gives today; null when it gives none any more. */
export function currentPlanHash(family: string, problem: Problem, config: Config, api: Api): string | null {
  try {
    return hashJson(
      packPlan(withSpirv(findKernel(family).families[0]!.plan(problem, config, api)), new Map()),
    );
  } catch {
    return null;
  }
}

/** Whether a built-in family of this name does less arithmetic than its operation counts. */
export function savesFlops(name: string): boolean {
  return operations.some(({ families }) =>
    families.some((family) => family.name === name && family.savesFlops),
  );
}
