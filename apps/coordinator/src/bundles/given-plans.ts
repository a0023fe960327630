// A kernel that is only a list of plans, so that a farm can run a bundle whose sweeps it never saw.
import type { Operation } from '@tunefarm/kernels';
import {
  type Config,
  canonicalJson,
  formatValues,
  InputError,
  type Plan,
  type Problem,
  type Workload,
  withoutFileDirectives,
} from '@tunefarm/plan';

export interface GivenPlan {
  problem: Problem;
  flops: number | null;
  config: Config;
  plan: Plan;
  workload: Workload;
}

function selfContained(plan: Plan): Plan {
  const programs = plan.programs.map((program) => ({
    ...program,
    source: withoutFileDirectives(program.source),
  }));
  return { ...plan, programs };
}

/** It has one config for each problem. */
export function givenOperation(name: string, plans: GivenPlan[]): Operation {
  function given(problem: Problem): GivenPlan {
    const found = plans.find((each) => canonicalJson(each.problem) === canonicalJson(problem));
    if (!found) throw new InputError(`${name} has no plan for ${formatValues(problem)}.`);
    return found;
  }
  const description = "A bundle's own plans";
  return {
    name,
    description,
    presets: {},
    defaultProblems: plans.map(({ problem }) => problem),
    completeProblem: (problem) => given(problem).problem,
    flops: (problem) => given(problem).flops,
    workload(problem) {
      const { workload } = given(problem);
      const { reference } = workload;
      return reference?.kind === 'plan'
        ? { ...workload, reference: { ...reference, plan: selfContained(reference.plan) } }
        : workload;
    },
    families: [
      {
        name,
        description,
        targets: [...new Set(plans.map(({ plan }) => plan.api))],
        space: (problem) => ({
          parameters: Object.entries(given(problem).config).map(([key, value]) => ({
            name: key,
            values: [value],
          })),
          constraints: [],
        }),
        defaultConfig: (problem) => given(problem).config,
        plan: (problem) => selfContained(given(problem).plan),
      },
    ],
  };
}
