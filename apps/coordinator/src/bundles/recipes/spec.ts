// A spec's constraints and launch geometry for one config, with the sizes left open.
import type { Argument, Formula, Launch, PlanTemplate } from '@tunefarm/bundle/writing';
import {
  type Config,
  callsOf,
  elementBytes,
  isMemory,
  type PackedPlan,
  type Launch as PlanLaunch,
  type Problem,
  type ResolvedSpec,
  type SpecArgument,
  type SpecCall,
  type Formula as SpecFormula,
  storedLanes,
} from '@tunefarm/plan';
import { type Expression, evaluate, namesIn, parseExpression } from '@tunefarm/space';
import { IrreducibleError, isOpen, type Knowledge, reduce } from './reduce.ts';

export interface SpecRecipe {
  plan: PlanTemplate;
  constraints: Formula[];
  free: string[];
}

/** Some expression cannot follow these names at run time, so the plan holds only while they stay as tuned. */
class MustFix extends Error {
  constructor(readonly names: string[]) {
    super();
  }
}

function attempt(expression: Expression, known: Knowledge): Formula {
  try {
    return reduce(expression, known);
  } catch (error) {
    if (!(error instanceof IrreducibleError)) throw error;
    const names = namesIn(expression);
    if (names.some((name) => known.free.includes(name))) throw new MustFix(names);
    // It reads the device's strings. A GPU on which the config has run is known to pass it.
    return isOpen(expression, known) ? ['device', 'tested'] : 1;
  }
}

/** `timed` is the plan that the spec gives for this problem and config. */
export function specRecipe(
  spec: ResolvedSpec,
  problem: Problem,
  config: Config,
  timed: PackedPlan,
  free: string[],
): SpecRecipe {
  const known = { values: { ...problem, ...config }, free };
  try {
    const constraints = [
      ...spec.constraints.map(({ text }) => parseExpression(text)),
      ...listedValues(spec, config, known),
    ];
    return {
      plan: openPlan(spec, timed, known),
      constraints: constraints.map((each) => attempt(each, known)),
      free,
    };
  } catch (error) {
    if (!(error instanceof MustFix)) throw error;
    return specRecipe(
      spec,
      problem,
      config,
      timed,
      free.filter((name) => !error.names.includes(name)),
    );
  }
}

/** A parameter's values may depend on the sizes, and then they are a constraint too. */
function listedValues(spec: ResolvedSpec, config: Config, known: Knowledge): Expression[] {
  return spec.parameters.flatMap(({ name, values }) => {
    const value: Expression = { kind: 'value', value: config[name]! };
    const tests = values.map((entry): Expression => {
      const listed: Expression =
        typeof entry === 'object' ? parseExpression(entry.text) : { kind: 'value', value: entry };
      const operator = typeof evaluate(listed, known.values) === 'object' ? 'in' : '==';
      return { kind: 'compare', operator, operands: [value, listed] };
    });
    const open = tests.filter((test) => isOpen(test, known));
    if (open.length === 0 || tests.some((test) => !isOpen(test, known) && evaluate(test, known.values)))
      return [];
    return [open.reduce((a, b) => ({ kind: 'logic', operator: 'or', operands: [a, b] }))];
  });
}

function openPlan(spec: ResolvedSpec, timed: PackedPlan, known: Knowledge): PlanTemplate {
  /** What was timed stands wherever the sizes play no part. */
  function open<T>({ text }: SpecFormula, asTimed: T, factor = 1): Formula | T {
    const expression = parseExpression(text);
    if (!isOpen(expression, known)) return asTimed;
    return factor === 1 ? attempt(expression, known) : ['*', attempt(expression, known), factor];
  }
  /** For what a shader has compiled in: its macros and the size of its groups. */
  function fixIfCompiled(formulas: SpecFormula[]): void {
    const names = formulas.flatMap(({ text }) => namesIn(parseExpression(text)));
    if (timed.api === 'vulkan' && names.some((name) => known.free.includes(name))) throw new MustFix(names);
  }
  fixIfCompiled(callsOf(spec.sequence).flatMap(({ local = [] }) => local));
  const openAll = (formulas: SpecFormula[], asTimed: number[]) =>
    formulas.map((formula, axis) => open(formula, asTimed[axis]!));

  function openArgument(declared: SpecArgument, argument: Argument): Argument<Formula> {
    if (declared.kind === 'local' && argument.kind === 'local') {
      return {
        ...argument,
        bytes: open(declared.size, argument.bytes, elementBytes[declared.type] * storedLanes(declared.lanes)),
      };
    }
    if (declared.kind !== 'scalar' || argument.kind !== 'scalar') return argument;
    const { lanes, values } = declared;
    return {
      ...argument,
      values: argument.values.map((value, lane) =>
        lane < lanes ? open(values[lane % values.length]!, value) : value,
      ),
    };
  }

  const openLaunch = (call: SpecCall, launch: PlanLaunch): Launch<Formula> => ({
    ...launch,
    global: openAll(call.global, launch.global),
    ...(call.local && { local: openAll(call.local, launch.local!) }),
    ...(call.domain && { domain: openAll(call.domain, launch.domain!) }),
    arguments: call.arguments.map((index, place) =>
      openArgument(spec.arguments[index]!, launch.arguments[place]!),
    ),
  });

  for (const { option, if: condition } of spec.options) {
    const names = [option, condition].flatMap((part) =>
      typeof part === 'object' ? namesIn(parseExpression(part.text)) : [],
    );
    if (names.some((name) => known.free.includes(name))) throw new MustFix(names);
  }
  function openDefine(name: string, text: string): Formula | string {
    const value = spec.defines.find((define) => define.name === name)?.value;
    if (typeof value !== 'object') return text;
    fixIfCompiled([value]);
    return open(value, text);
  }
  const sizeOf = (name: string) => spec.arguments.filter(isMemory).find((memory) => memory.name === name)!;

  // A step that does not repeat stands in the plan as its launches.
  const timedSteps = [...timed.steps];
  return {
    ...timed,
    programs: timed.programs.map((program) => ({
      ...program,
      defines: Object.fromEntries(
        Object.entries(program.defines).map(([name, text]) => [name, openDefine(name, text)]),
      ),
    })),
    buffers: timed.buffers.map((buffer) => {
      const { size, lanes } = sizeOf(buffer.name);
      return { ...buffer, length: open(size as SpecFormula, buffer.length, storedLanes(lanes)) };
    }),
    images: timed.images.map((image) => ({
      ...image,
      size: openAll(sizeOf(image.name).size as SpecFormula[], image.size),
    })),
    setup: spec.sequence.setup.map((call, index) => openLaunch(call, timed.setup[index]!)),
    steps: spec.sequence.steps.flatMap(({ repeat, calls }): PlanTemplate['steps'] => {
      if (!repeat) return calls.map((call) => openLaunch(call, timedSteps.shift() as PlanLaunch));
      const group = timedSteps.shift() as { repeat: number; steps: PlanLaunch[] };
      return [
        {
          repeat: open(repeat, group.repeat),
          steps: calls.map((call, index) => openLaunch(call, group.steps[index]!)),
        },
      ];
    }),
  };
}
