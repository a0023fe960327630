import { type Config, elementBytes, type PlanBuffer, type Problem } from '@tunefarm/plan';
import { checkConfig } from '../../tile/knobs.ts';
import type { Family } from '../../types.ts';
import { assemblePlan } from '../../writer/assemble.ts';
import { openclIn } from '../../writer/opencl.ts';
import { bufferOf, inputOf } from '../picture.ts';
import type { Filter, Picture } from '../types.ts';
import { layoutOf } from './layout.ts';
import { helpersOf, stepsOf } from './source.ts';
import { type Demands, fitted, plainConfig, sharedConstraints, sharedParameters } from './space.ts';

/** The one family of a filter: a window that slides over the picture. */
export function windowFamily<P extends Picture & Problem>(filter: Filter<P>): Family {
  const takesWords = filter.takesWords === true;
  const parametersOf = (problem: P) => [...sharedParameters(takesWords), ...filter.knobs(problem).parameters];

  function demandsOf(problem: P): Demands {
    return {
      ...problem,
      windowSide: filter.windowSide(problem),
      largestSum: filter.largestSum(problem),
      takesWords,
    };
  }

  function configWith(problem: P, changes: Config): Config {
    const own = filter.knobs(problem).parameters.map(({ name, values }) => [name, values[0]!]);
    return fitted({ ...plainConfig, ...Object.fromEntries(own), ...changes }, demandsOf(problem));
  }

  function presets(given: Problem): Record<string, Config> {
    const problem = filter.read(given);
    const named = Object.entries(filter.presets(problem));
    return Object.fromEntries(named.map(([name, changes]) => [name, configWith(problem, changes)]));
  }

  const defaultConfig = (given: Problem) => configWith(filter.read(given), {});

  return {
    name: `${filter.name}/window`,
    description: 'A sliding window over a buffer or an image, with a knob for each step of the Adreno guide',
    defaultConfig,
    presets,
    space(given) {
      const problem = filter.read(given);
      const naive = Object.entries(presets(given)).filter(([name]) => name.startsWith('naive'));
      const baselines = [defaultConfig(given), ...naive.map(([, config]) => config)];
      return {
        parameters: parametersOf(problem),
        constraints: [
          ...filter.knobs(problem).constraints,
          ...sharedConstraints(demandsOf(problem), baselines),
        ],
      };
    },
    estimates(given) {
      const problem = filter.read(given);
      const bytes = problem.width * problem.height * elementBytes[problem.storage];
      const copy = `(0 if SOURCE in ['clamped', 'split'] else ${bytes})`;
      return { workspace: `${copy} + (${filter.workspace?.(problem) ?? 0})` };
    },
    plan(given, config) {
      const problem = filter.read(given);
      checkConfig(parametersOf(problem), config);
      const layout = layoutOf(config);
      const dialect = openclIn(layout.arithmetic === 'half' ? 'half' : 'float');
      const passes = filter.passes(problem, config);
      const buffers: PlanBuffer[] = [inputOf(problem), ...filter.outputs(problem)].map(bufferOf);
      return assemblePlan(dialect, {
        title: `${filter.name} of ${problem.width} x ${problem.height} pixels`,
        buffers,
        helpers: helpersOf(dialect, passes, layout),
        setup: [],
        steps: stepsOf(dialect, passes, layout),
      });
    },
  };
}
