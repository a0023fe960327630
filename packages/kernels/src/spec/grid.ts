import { canonicalJson, type GridSpec, InputError, LocatedError, type Problem } from '@tunefarm/plan';
import { ownPipeline } from '../pipeline/index.ts';
import { ownStencil } from '../stencil/index.ts';
import type { Operation } from '../types.ts';

/** A user's stencil or pipeline is an operation of its own, with the built-in one's families under its name. */
export function gridOperation(spec: GridSpec): Operation {
  const own =
    spec.grid === 'stencil' ? ownStencil(spec.name, spec.stencil) : ownPipeline(spec.name, spec.pipeline);
  const completeProblem = (given: Problem) => own.completeProblem({ ...spec.problems[0]!.values, ...given });
  function completeAt({ values, at }: GridSpec['problems'][number]): Problem {
    try {
      return completeProblem(values);
    } catch (error) {
      throw error instanceof InputError ? new LocatedError(at, error.message) : error;
    }
  }
  const problems = spec.problems.map(completeAt);
  return {
    ...own,
    description: spec.description || own.description,
    completeProblem,
    defaultProblems: [...new Map(problems.map((problem) => [canonicalJson(problem), problem])).values()],
    presets: Object.fromEntries(spec.presets.map((preset) => [preset.name, completeAt(preset)])),
  };
}
