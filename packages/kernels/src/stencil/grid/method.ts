import {
  type Config,
  type DeviceInfo,
  InputError,
  type Problem,
  type SpaceDefinition,
  type Workload,
} from '@tunefarm/plan';
import { evaluate, parseExpression } from '@tunefarm/space';
import { type Probe, probeSet, secondsOf } from '../../probes/probe.ts';
import { checkConfig } from '../../tile/knobs.ts';
import type { Family, Operation } from '../../types.ts';
import { assemblePlan, type Draft } from '../../writer/assemble.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { opencl } from '../../writer/opencl.ts';

/** A family before it has an operation: the built-in one and each user's spec share it. */
export interface Method<P> {
  name: string;
  description: string;
  refuses?(problem: P): string | undefined;
  space(problem: P): SpaceDefinition;
  defaultConfig(problem: P): Config;
  presets(problem: P): Record<string, Config>;
  /** An expression for its bytes. */
  workspace(problem: P): string;
  model?: MethodModel<P>;
  draft(dialect: Dialect, problem: P, config: Config): Draft;
}

export interface MethodModel<P> {
  probes(problem: P, device: DeviceInfo): Record<string, Probe>;
  /** From the time of each probe's work, a function that gives a config's. All in seconds. */
  predictor(problem: P, device: DeviceInfo, seconds: Record<string, number>): (config: Config) => number;
}

/** What the built-in operation and users' own have in common. */
export interface Subject<P> {
  description: string;
  flops(problem: P): number;
  workload(problem: P): Workload;
  methods: Method<P>[];
}

/** How one operation's problems are written. Both throw an InputError for what is unknown or out of range. */
export interface Reader<P> {
  /** Fills in what was left out. */
  values(given: Problem): Problem;
  problem(values: Problem): P;
}

export function operationOf<P>(name: string, subject: Subject<P>, reader: Reader<P>): Operation {
  const read = (given: Problem) => reader.problem(reader.values(given));
  return {
    name,
    description: subject.description,
    presets: {},
    defaultProblems: [reader.values({})],
    completeProblem(given) {
      read(given);
      return reader.values(given);
    },
    flops: (given) => subject.flops(read(given)),
    workload: (given) => subject.workload(read(given)),
    families: subject.methods.map((method) => familyOf(name, read, method)),
  };
}

function familyOf<P>(operation: string, read: (given: Problem) => P, method: Method<P>): Family {
  const { model } = method;
  return {
    name: `${operation}/${method.name}`,
    description: method.description,
    refuses: (given) => method.refuses?.(read(given)),
    space: (given) => method.space(read(given)),
    defaultConfig: (given) => method.defaultConfig(read(given)),
    presets: (given) => method.presets(read(given)),
    estimates: (given) => ({ workspace: method.workspace(read(given)) }),
    model: model && {
      probes: (given, device) => probeSet(model.probes(read(given), device)),
      predictor(given, device, probeMs) {
        const problem = read(given);
        const predict = model.predictor(problem, device, secondsOf(model.probes(problem, device), probeMs));
        return (config) => 1e3 * predict(config);
      },
    },
    plan(given, config) {
      const problem = read(given);
      checkSound(method.space(problem), config);
      return assemblePlan(opencl, method.draft(opencl, problem, config));
    },
  };
}

/** The algorithm's constraints are those without which the code would be wrong. */
function checkSound({ parameters, constraints }: SpaceDefinition, config: Config): void {
  checkConfig(parameters, config);
  for (const { class: kind, name, text } of constraints) {
    if (kind === 'algorithm' && !evaluate(parseExpression(text), config))
      throw new InputError(`The config breaks "${name}": ${text}.`);
  }
}
