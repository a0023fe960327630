// Of the three compilers, GLSL's is the strictest about types, and the only one that is always at hand.
import { posix } from 'node:path';
import {
  type Config,
  callsOf,
  formatValues,
  generatedPrefix,
  LocatedError,
  type Problem,
  programText,
  type ResolvedSpec,
  type SpecCall,
  type SpecSequence,
} from '@tunefarm/plan';
import { compileShader, ShaderError } from '../spirv.ts';
import { referenceConfigOf } from './configs.ts';
import { planOf } from './plan.ts';

const portableAdvice: [RegExp, string][] = [
  [/^'abs' : no matching/, 'abs takes an int. For floats, use fabs.'],
  [/boolean expression expected/, 'A condition must be a bool: compare a number with 0.'],
  [
    /cannot convert|wrong operand types/,
    'Portable code converts only int to uint, and integers to float. Write a cast, such as int(value).',
  ],
  [/undeclared identifier/, "A value of the spec's problem needs a line in tuning_knobs."],
];

/** Compiles each portable or GLSL source, with this config or the reference's. */
export function checkShaders(spec: ResolvedSpec, problem: Problem, config: Config): void {
  if (!spec.sources.some(({ portable, isGlsl }) => portable || isGlsl)) return;
  checkSequence(spec, spec.sequence, problem, config);
  const { reference } = spec;
  if (reference?.kind === 'run')
    checkSequence(
      spec,
      reference.sequence ?? spec.sequence,
      problem,
      referenceConfigOf(spec, problem, reference),
    );
}

function checkSequence(spec: ResolvedSpec, sequence: SpecSequence, problem: Problem, config: Config): void {
  const calls = callsOf(sequence).filter(
    ({ source }) => spec.sources[source]!.portable || spec.sources[source]!.isGlsl,
  );
  const { programs, setup } = planOf(spec, { setup: calls, steps: [] }, problem, config, 'vulkan');
  for (const [index, program] of programs.entries()) {
    try {
      compileShader(programText(program));
    } catch (error) {
      if (!(error instanceof ShaderError)) throw error;
      throw located(error, spec, calls[setup.findIndex((launch) => launch.program === index)]!, config);
    }
  }
}

function located(error: ShaderError, spec: ResolvedSpec, call: SpecCall, config: Config): LocatedError {
  const { path, portable } = spec.sources[call.source]!;
  const [, file, line, said = error.message] = /^(.+?):(\d+): (.*)/.exec(error.message) ?? [];
  const text = (portable ? said.replaceAll(generatedPrefix, '') : said)
    .replace(/^'' : /, '')
    .replace(/\s+/g, ' ');
  const advice = portable && portableAdvice.find(([pattern]) => pattern.test(text))?.[1];
  const used = Object.keys(config).length > 0 ? `with ${formatValues(config, ', ')}, ` : '';
  const reason = `${used}GLSL's compiler says: ${text.replace(/\.$/, '')}.${advice ? ` ${advice}` : ''}`;
  // What is wrong ahead of the user's first line has no file. A launch's place shows where the spec is.
  const isInFile = file !== undefined && file !== '0';
  const folder = posix.dirname(call.global[0]!.at.replaceAll('\\', '/'));
  const own = isInFile ? file : path;
  return new LocatedError(
    `${posix.isAbsolute(own) ? own : posix.join(folder, own)}:${isInFile ? line : 1}:1`,
    reason,
  );
}
