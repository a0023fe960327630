import {
  type Argument,
  type Config,
  callsOf,
  elementBytes,
  type Formula,
  isMemory,
  type Launch,
  LocatedError,
  type Plan,
  type Problem,
  type Program,
  type ResolvedSpec,
  type SpecArgument,
  type SpecCall,
  type SpecSequence,
  type Step,
  specLimits,
  storedLanes,
  type Target,
} from '@tunefarm/plan';
import { namesIn, parseExpression, type Scope, specSpaceDefinition } from '@tunefarm/space';
import { programOf } from './programs.ts';
import { laneValues } from './scalars.ts';
import { countOf, memoryOf } from './sizes.ts';

/** The plan that runs `sequence`, which is the spec's own or its reference's. */
export function planOf(
  spec: ResolvedSpec,
  sequence: SpecSequence,
  problem: Problem,
  config: Config,
  target: Target,
): Plan {
  const scope = { ...problem, ...config };
  const { parameters } = specSpaceDefinition(spec, problem);
  for (const { name, at } of spec.parameters) {
    if (!Object.hasOwn(config, name)) throw new LocatedError(at, `the config has no value for "${name}".`);
  }
  const calls = callsOf(sequence);
  const programs = new Map<string, Program>();
  const used = new Set(calls.flatMap((call) => call.arguments));
  const memory = spec.arguments
    .filter((_, index) => used.has(index))
    .filter(isMemory)
    .map((argument) => memoryOf(argument, scope));

  function launchOf(call: SpecCall): Launch {
    const sizes = (formulas: Formula[], what: string) =>
      formulas.map((formula) => countOf(formula, scope, `a ${what} launch size`, specLimits.workItems));
    const source = spec.sources[call.source]!;
    const global = sizes(call.global, 'global');
    const local = call.local && sizes(call.local, 'local');
    if (local && (source.portable || source.isGlsl)) checkWholeGroups(call, global, local);
    // A portable source is written out with the kernel's name in it, or for Vulkan with its group size.
    const key = [call.source, source.portable && (target === 'vulkan' ? local : call.kernel)].join(' ');
    if (!programs.has(key))
      programs.set(key, programOf(spec, source, parameters, scope, { target, kernel: call.kernel, local }));
    return {
      program: [...programs.keys()].indexOf(key),
      kernel: call.kernel,
      global,
      ...(local ? { local } : {}),
      ...(call.domain ? { domain: sizes(call.domain, 'global') } : {}),
      arguments: call.arguments.map((index) => argumentOf(spec.arguments[index]!, scope, config)),
    };
  }

  const setup = sequence.setup.map(launchOf);
  const steps = sequence.steps.flatMap(({ repeat, calls }): Step[] => {
    const group = calls.map(launchOf);
    return repeat ? [{ repeat: countOf(repeat, scope, 'a repeat', specLimits.repeat), steps: group }] : group;
  });
  return {
    api: target,
    programs: [...programs.values()],
    buffers: memory.filter((item) => 'length' in item),
    images: memory.filter((item) => 'size' in item),
    setup,
    steps,
  };
}

function checkWholeGroups(call: SpecCall, global: number[], local: number[]): void {
  const axis = local.findIndex((size, each) => global[each]! % size !== 0);
  if (axis < 0) return;
  throw new LocatedError(
    call.global[axis]!.at,
    `the local size ${local[axis]} does not divide the global size ${global[axis]}. Round the global size up, or add a constraint that makes it divide.`,
  );
}

function argumentOf(argument: SpecArgument, scope: Scope, config: Config): Argument {
  const { name } = argument;
  switch (argument.kind) {
    case 'buffer':
    case 'image':
      return { kind: argument.kind, name };
    case 'sampler':
      return { kind: 'sampler', ...argument.settings };
    case 'local': {
      const each = elementBytes[argument.type] * storedLanes(argument.lanes);
      const count = countOf(argument.size, scope, `the size of "${name}"`, specLimits.bufferBytes / each);
      return { kind: 'local', bytes: count * each };
    }
    case 'scalar': {
      // An app may give its own value, unless the value is part of what was tuned.
      const names = argument.values.flatMap(({ text }) => namesIn(parseExpression(text)));
      const isTuned = names.some((used) => Object.hasOwn(config, used));
      return {
        kind: 'scalar',
        type: argument.type,
        values: laneValues(argument, scope),
        ...(isTuned ? {} : { name }),
      };
    }
  }
}
