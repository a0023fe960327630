import {
  type Config,
  type Constraint,
  type ElementType,
  elementBytes,
  formatValues,
  type Parameter,
  type Problem,
  targets,
  type Value,
} from '@tunefarm/plan';
import { precisionConstraints } from '../operations/precision.ts';
import type { Family } from '../types.ts';
import { assemblePlan, type Draft } from '../writer/assemble.ts';
import type { Dialect, Precision } from '../writer/dialect.ts';
import { dialectFor } from '../writer/dialects.ts';
import { widestPortableVector } from '../writer/lane-wise.ts';
import { checkConfig } from './knobs.ts';
import { tileUsage } from './usage.ts';

/** Some knobs, with all that belongs to them. A family's space is a list of these. */
export interface Knobs {
  parameters?: Parameter[];
  defaults?: Config;
  constraints?: Constraint[];
  /** For each piece of scratch memory, an expression for its bytes. */
  scratch?: Record<string, string>;
}

/** Its first value is its default. */
export function knob(name: string, values: Value[], ...constraints: Constraint[]): Knobs {
  return { parameters: [{ name, values }], defaults: { [name]: values[0]! }, constraints };
}

export function flagKnob(name: string, byDefault: boolean, ...constraints: Constraint[]): Knobs {
  return { ...knob(name, [false, true], ...constraints), defaults: { [name]: byDefault } };
}

/** A later parameter replaces an earlier one of its name. */
export function combine(...sets: Knobs[]): Required<Knobs> {
  const parameters = new Map(sets.flatMap((set) => set.parameters ?? []).map((each) => [each.name, each]));
  return {
    parameters: [...parameters.values()],
    defaults: Object.assign({}, ...sets.map((set) => set.defaults)),
    constraints: sets.flatMap((set) => set.constraints ?? []),
    scratch: Object.assign({}, ...sets.map((set) => set.scratch)),
  };
}

/** Scratch memory of so many elements, which a plan has where `condition` holds. */
export function scratch(
  name: string,
  type: ElementType,
  elements: string | number,
  condition?: string,
): Knobs {
  const bytes = `${elementBytes[type]} * ${elements}`;
  return { scratch: { [name]: condition ? `(${bytes} if ${condition} else 0)` : bytes } };
}

/** Whether a default or a preset may ask for a copy of so many floats: every device allocates 128 MiB at once. */
export const isModestCopy = (elements: number): boolean => elements <= 2 ** 25;

export interface Tuning {
  knobs: Knobs[];
  presets: Record<string, Config>;
}

export type Sketch = Omit<Draft, 'title'>;

interface Definition<P> {
  name: string;
  description: string;
  read(given: Problem): P;
  refuses?(problem: P): string | undefined;
  tuning(problem: P): Tuning;
  draft(dialect: Dialect, problem: P, config: Config): Sketch;
}

const vectorFitsApi: Constraint = {
  class: 'hardware',
  name: 'the API has such vectors',
  text: `VECTOR <= ${widestPortableVector} or device.api == 'opencl'`,
};

/** Its generator knows only the `Dialect`, so it writes for every target. */
export function defineFamily<P extends Problem & { storage: Precision; arithmetic?: Precision }>(
  definition: Definition<P>,
): Family {
  const { name, description, read, refuses, tuning, draft } = definition;
  const knobsOf = (problem: P) => combine(...tuning(problem).knobs);
  return {
    name,
    description,
    targets,
    refuses: (given) => refuses?.(read(given)),
    space(given) {
      const problem = read(given);
      const { parameters, constraints, scratch } = knobsOf(problem);
      const precision = precisionConstraints({ arithmetic: 'float', ...problem });
      return {
        parameters,
        constraints: [...precision, vectorFitsApi, ...constraints, ...allocationLimits(scratch)],
      };
    },
    defaultConfig: (given) => knobsOf(read(given)).defaults,
    presets: (given) => tuning(read(given)).presets,
    estimates: (given) => ({ workspace: Object.values(knobsOf(read(given)).scratch).join(' + ') || '0' }),
    usage(given) {
      const problem = read(given);
      return tileUsage(knobsOf(problem).parameters, problem.storage, problem.arithmetic);
    },
    plan(given, config, target = 'opencl') {
      const problem = read(given);
      checkConfig(knobsOf(problem).parameters, config);
      const dialect = dialectFor(target, problem.arithmetic);
      const title = `${name} for ${formatValues(problem, ' ')}`;
      return assemblePlan(dialect, { title, ...draft(dialect, problem, config) });
    },
  };
}

// Each piece is one allocation with 32-bit indices.
function allocationLimits(pieces: Record<string, string>): Constraint[] {
  return Object.entries(pieces).map(([name, bytes]) => ({
    class: 'hardware',
    name: `room for ${name}`,
    text: `${bytes} <= min(device.maxMemAllocSize, 2 ** 31)`,
  }));
}
