import type { Config, Parameter, Problem, SpaceDefinition } from '@tunefarm/plan';
import { formatValues, InputError } from '@tunefarm/plan';
import { checkConfig } from '../tile/knobs.ts';
import type { Family } from '../types.ts';
import { assemblePlan, type Draft } from '../writer/assemble.ts';
import type { Dialect } from '../writer/dialect.ts';
import { opencl } from '../writer/opencl.ts';

/** A Winograd family, written for its own view of a problem. */
export interface Method<View> {
  name: string;
  description: string;
  read(problem: Problem): View;
  refuses(view: View): string | undefined;
  parameters(view: View): Parameter[];
  constraints(view: View): SpaceDefinition['constraints'];
  defaultConfig(view: View): Config;
  presets(view: View): Record<string, Config>;
  estimates(view: View): { workspace: string; error: string };
  draft(dialect: Dialect, view: View, config: Config): Omit<Draft, 'title'>;
}

/** It computes in floats even where the problem would allow halves, whose rounding a transform magnifies. */
export function familyOf<View>(method: Method<View>): Family {
  const { name, description } = method;
  function accepted(problem: Problem): View {
    const view = method.read(problem);
    const reason = method.refuses(view);
    if (reason !== undefined) throw new InputError(`${name} cannot compute this problem: ${reason}`);
    return view;
  }
  return {
    name,
    description,
    savesFlops: true,
    refuses: (problem) => method.refuses(method.read(problem)),
    space(problem) {
      const view = accepted(problem);
      return { parameters: method.parameters(view), constraints: method.constraints(view) };
    },
    defaultConfig: (problem) => method.defaultConfig(accepted(problem)),
    presets: (problem) => method.presets(accepted(problem)),
    estimates: (problem) => method.estimates(accepted(problem)),
    plan(problem, config) {
      const view = accepted(problem);
      checkConfig(method.parameters(view), config);
      const title = `${name} for ${formatValues(problem, ' ')}`;
      return assemblePlan(opencl, { title, ...method.draft(opencl, view, config) });
    },
  };
}
