import { didYouMean, elementBytes, isFloating, LocatedError, type SpecArgument } from '@tunefarm/plan';
import { unknownToken } from '../opencl/macros.ts';
import type { Kernel, KernelParameter } from '../opencl/signatures.ts';
import { typeName, type VectorType } from '../opencl/types.ts';
import { kindNames } from './arguments.ts';
import type { Reading } from './reading.ts';
import { checkShaderCall } from './shader.ts';
import type { Source } from './sources.ts';

export interface Passed {
  argument: SpecArgument;
  at: string;
  isReinterpreted: boolean;
}

export interface WrittenCall {
  kernel: string;
  kernelAt: string;
  argumentsAt: string;
  passed: Passed[];
  /** False where a step lists the arguments itself, and may swap two on purpose. */
  namesMustMatch: boolean;
}

/** Refuses only what is surely wrong. Gives the kernel's parameters where they are known. */
export function checkCall(
  reading: Reading,
  source: Source,
  call: WrittenCall,
): KernelParameter[] | undefined {
  if (source.shader) return checkShaderCall(source.path, source.shader, call);
  const declarations = source.portable
    ? [{ ...source.kernels[0]!, name: source.path }]
    : source.kernels.filter(({ name }) => name === call.kernel);
  if (declarations.length === 0) checkCouldExist(source, call);
  if (declarations.length === 0 || declarations.some(({ parameters }) => !parameters)) {
    reading.warn(
      call.kernelAt,
      `the signature of "${call.kernel}" could not be read, so its arguments are not checked.`,
    );
    return undefined;
  }
  const mistakes = declarations.map((kernel) => mistakeIn(call, kernel));
  if (mistakes.every(Boolean)) throw mistakes[0];
  return declarations.length === 1 ? declarations[0]!.parameters : undefined;
}

function checkCouldExist({ path, text, tokens, kernels }: Source, { kernel, kernelAt }: WrittenCall): void {
  const names = [...new Set(kernels.map(({ name }) => name))];
  const isHidden = (token: string, at: number) =>
    (token === 'void' && tokens[at + 1] === unknownToken) || (token === kernel && tokens[at + 1] === '(');
  // A macro whose meaning is not known may declare whole kernels.
  const macros = text.replace(/\\\n/g, ' ').match(/^[ \t]*#[ \t]*define\b.*/gm) ?? [];
  const mayBeGenerated =
    tokens.includes(unknownToken) &&
    (names.length === 0 || macros.some((macro) => /kernel\b|\bvoid\b/.test(macro)));
  const plain = tokens.findIndex((token, at) => token === kernel && tokens[at + 1] === '(');
  const isPlainFunction =
    plain > 0 && /^([;}] |^)(static |inline )*void$/.test(declarationBefore(tokens, plain));
  if (isPlainFunction) throw new LocatedError(kernelAt, `in ${path}, "${kernel}" is not marked __kernel.`);
  if (mayBeGenerated || tokens.some(isHidden)) return;
  if (new RegExp(`\\bvoid\\s+${kernel}\\s*\\(`).test(text)) {
    throw new LocatedError(
      kernelAt,
      `in ${path}, "${kernel}" is commented out, or in a branch that an #if skips. Is a macro missing from "defines"?`,
    );
  }
  const hint =
    didYouMean(kernel, names) || (names.length > 0 ? ` It has ${names.slice(0, 20).join(', ')}.` : '');
  throw new LocatedError(kernelAt, `${path} has no kernel named "${kernel}".${hint}`);
}

function declarationBefore(tokens: readonly string[], at: number): string {
  const start = tokens.slice(0, at).findLastIndex((token) => token === ';' || token === '}');
  return tokens.slice(Math.max(0, start), at).join(' ');
}

function mistakeIn(call: WrittenCall, { name: kernel, parameters = [] }: Kernel): LocatedError | undefined {
  const declared = parameters.map(({ name }) => name);
  const given = call.passed.map(({ argument }) => argument.name);
  const order = declared.map((name) => name ?? '?').join(', ');
  if (given.length !== declared.length) {
    const count = `${declared.length} argument${declared.length === 1 ? '' : 's'}`;
    return new LocatedError(
      call.argumentsAt,
      `the kernel "${kernel}" takes ${count} (${order}), but is given ${given.length}.`,
    );
  }
  const swapped = given.findIndex(
    (name, at) => name !== declared[at] && declared.includes(name) && given.includes(declared[at]!),
  );
  if (call.namesMustMatch && swapped >= 0) {
    const reason = `"${given[swapped]}" and "${declared[swapped]}" look swapped: the order of "${kernel}" is ${order}. Reorder or rename them.`;
    return new LocatedError(call.passed[swapped]!.at, reason);
  }
  for (const [index, passed] of call.passed.entries()) {
    const parameter = parameters[index]!;
    const conflict = conflictOf(passed, parameter);
    if (!conflict) continue;
    const place = `argument ${index + 1} of "${kernel}"${parameter.name ? ` (${parameter.name})` : ''}`;
    return new LocatedError(
      passed.at,
      `"${passed.argument.name}" is ${conflict.given}, but ${place} is ${conflict.wanted}.${conflict.advice ?? ''}`,
    );
  }
  return undefined;
}

const howToWrite: Record<SpecArgument['kind'], string> = {
  buffer: ' Give it a "size", and a "fill" or "output: true".',
  local: ' Give it "local: true" and a "size".',
  scalar: ' Give it a "value".',
  image: ' Give it "image: [width, height]".',
  sampler: ' Give it "sampler: {}".',
};

function conflictOf(
  { argument, isReinterpreted }: Passed,
  parameter: KernelParameter,
): { given: string; wanted: string; advice?: string } | undefined {
  const { kind, type } = parameter;
  if (kind && kind !== argument.kind) {
    return {
      given: kindNames[argument.kind],
      wanted: kind === 'buffer' ? 'a pointer to a buffer' : kindNames[kind],
      advice: howToWrite[kind],
    };
  }
  if (argument.kind === 'image') {
    if (kind && argument.size.length !== parameter.dimensions) {
      return { given: `a ${argument.size.length}D image`, wanted: `an image${parameter.dimensions}d_t` };
    }
    if (!parameter.isWriteOnly || argument.role !== 'input') return undefined;
    return { given: 'an input', wanted: 'write_only', advice: ' Give it "output: true" or "scratch: true".' };
  }
  if (argument.kind === 'buffer' && argument.role === 'input' && parameter.isWriteOnly)
    return { given: 'an input', wanted: 'tagged out', advice: ' Give it "output: true" or "scratch: true".' };
  if (argument.kind === 'sampler' || !type || isReinterpreted) return undefined;
  if (kind !== 'scalar' && argument.lanes === 3 && type.lanes === 1) {
    const advice = ` For packed triples, give it "type: ${argument.type}" and three times the size.`;
    return {
      given: 'of 3-vectors, each padded to four elements',
      wanted: `a pointer to ${type.type}`,
      advice,
    };
  }
  if (fits(argument, type, kind === 'scalar')) return undefined;
  const given = `of type ${typeName(argument)}`;
  if (kind === 'scalar') return { given, wanted: `of type ${typeName(type)}` };
  const advice = /^(float16|u?int(8|16))$/.test(typeName(argument))
    ? ` In OpenCL, ${typeName(argument)} is a vector of ${argument.lanes}.`
    : ' If that is on purpose, add "reinterpret: true".';
  return { given, wanted: `a pointer to ${typeName(type)}`, advice };
}

// Signs may differ. A pointer may see its buffer as vectors of any width, and halves as 16-bit integers.
function fits(given: VectorType, wanted: VectorType, isScalar: boolean): boolean {
  if (elementBytes[given.type] !== elementBytes[wanted.type]) return false;
  if (isScalar && given.lanes !== wanted.lanes) return false;
  return given.type === 'half' || isFloating(given.type) === isFloating(wanted.type);
}
