import {
  type AnySpec,
  InputError,
  isGridSpec,
  type Problem,
  specFormat,
  type Target,
  targetsOfSources,
  targetTitles,
} from '@tunefarm/plan';
import { completeSpecProblem, specSpaceDefinition } from '@tunefarm/space';
import type { Operation } from '../types.ts';
import { defaultConfigOf } from './configs.ts';
import { gridOperation } from './grid.ts';
import { planOf } from './plan.ts';
import { checkShaders } from './shader-check.ts';
import { numberOf } from './sizes.ts';
import { workloadOf } from './workload.ts';

/** A user's kernel is an operation with one family, and both have its name. */
export function specOperation(spec: AnySpec): Operation {
  if (spec.format !== specFormat) {
    throw new InputError(
      `The stored spec has format ${spec.format}, and this tunefarm reads format ${specFormat}.`,
    );
  }
  if (isGridSpec(spec)) return gridOperation(spec);
  const { name, description } = spec;
  const targets = targetsOfSources(spec.sources);
  function chosen(target: Target = targets[0]!): Target {
    if (targets.includes(target)) return target;
    throw new InputError(`The sources of ${name} cannot be written for ${targetTitles[target]}.`);
  }
  return {
    name,
    description,
    presets: spec.presets,
    defaultProblems: spec.problems,
    completeProblem: (given) => completeSpecProblem(spec.problems[0]!, given),
    flops: (problem) => spec.flops && numberOf(spec.flops, problem, 'flops'),
    workload: (problem, api) => workloadOf(spec, problem, chosen(api)),
    families: [
      {
        name,
        description,
        targets,
        space: (problem) => specSpaceDefinition(spec, problem),
        defaultConfig: (problem) => defaultConfigOf(spec, problem),
        plan: (problem, config, target) => planOf(spec, spec.sequence, problem, config, chosen(target)),
      },
    ],
  };
}

/** Throws a located InputError for the mistakes that show only once the problem is known. */
export function checkSpec(spec: AnySpec, given: Problem): void {
  const operation = specOperation(spec);
  const problem = operation.completeProblem(given);
  if (!isGridSpec(spec)) {
    const config = defaultConfigOf(spec, problem);
    operation.families[0]!.plan(problem, config);
    checkShaders(spec, problem, config);
  }
  operation.workload(problem);
  operation.flops(problem);
}
