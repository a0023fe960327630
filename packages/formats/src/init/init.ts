import { didYouMean, InputError, isFloating } from '@tunefarm/plan';
import { stringify } from 'yaml';
import { baseName, findFile, type ReadFile, shownPath } from '../files.ts';
import { inlineIncludes } from '../opencl/includes.ts';
import { bracketed, type Macro } from '../opencl/macros.ts';
import { preprocess } from '../opencl/preprocess.ts';
import { type Kernel, type KernelParameter, kernelsIn } from '../opencl/signatures.ts';
import { isPortable } from '../portable/read.ts';
import { isGlsl } from '../spec/shader.ts';
import { guessArgument, integerValue, isMatrix } from './guess-arguments.ts';
import { dimensionsOf, guessSpace, type SpaceGuess } from './guess-space.ts';
import { type MacroSurvey, surveyMacros } from './macros.ts';

/** A commented starting spec, to be saved beside the source. With no `kernelName`, it is for the first kernel. */
export function initSpec(sourcePath: string, readFile: ReadFile, kernelName?: string): string {
  const file = baseName(sourcePath);
  if (!findFile(readFile, file)) throw new InputError(`The source file "${sourcePath}" was not found.`);
  const show = (path: string) => shownPath(sourcePath, path);
  const { text, failures } = inlineIncludes(file, `${sourcePath}:1:1`, {
    readFile,
    directories: ['.'],
    show,
  });
  if (isPortable(file, text))
    throw new InputError(
      `init reads OpenCL C, but ${sourcePath} is portable. Start from examples/portable/matmul.yaml.`,
    );
  if (isGlsl(file, text))
    throw new InputError(
      `init reads OpenCL C, but ${sourcePath} is GLSL. Start from examples/shader/saxpy.yaml.`,
    );
  const survey = surveyMacros(text);

  // Each open macro stands for itself in code, so that the guesses can see how it is used.
  const asWritten = new Map(
    survey.open.map(({ name, isType }): [string, Macro] => [name, { body: [isType ? 'float' : name] }]),
  );
  const { tokens, errors } = preprocess(text, asWritten);
  for (const { text: error, isSure } of errors) if (isSure && failures.has(error)) throw failures.get(error);
  const kernels = kernelsIn(tokens);
  const kernel = chooseKernel(kernels, kernelName, sourcePath);
  const parameters = kernel.parameters ?? parametersInOneBranch(text, survey, kernel.name, sourcePath);

  const code = ` ${kernel.body.join(' ')} `;
  // A helper function may be what asks for the ids.
  const withIds = /get_(global|local|group)_id/.test(code) ? code : ` ${tokens.join(' ')} `;
  const isTaken = (name: string) => text.split(/\W+/).includes(name);
  const space = guessSpace(survey.open, withIds, requiredGroup(tokens, kernel.name), isTaken);
  const others = [...new Set(kernels.map(({ name }) => name))].filter((name) => name !== kernel.name);
  return [
    '# A starting point: sizes, fills and values are guesses from the source. Check them, then run',
    '#   tunefarm tune THIS_FILE',
    `name: ${quoted(kernel.name)}`,
    `source: ${quoted(file)}`,
    `kernel: ${quoted(kernel.name)}${others.length > 0 ? ` # the file also has ${others.join(', ')}` : ''}`,
    ...bodyLines(parameters, code, dimensionsOf(withIds), space, survey),
    '',
  ].join('\n');
}

function quoted(text: string): string {
  return stringify(text, { lineWidth: 0, blockQuote: false }).trim();
}

function chooseKernel(kernels: Kernel[], wanted: string | undefined, path: string): Kernel {
  const names = [...new Set(kernels.map(({ name }) => name))];
  if (names.length === 0)
    throw new InputError(`No __kernel function was found in ${path}, outside branches that an #if skips.`);
  const named = kernels.filter(({ name }) => name === (wanted ?? names[0]));
  if (named.length > 0) return named.find(({ body }) => body.length > 0) ?? named[0]!;
  throw new InputError(
    `${path} has no kernel named "${wanted}".${didYouMean(wanted!, names) || ` It has ${names.join(', ')}.`}`,
  );
}

/** For a signature that holds an #if: as it is with each open macro at a plain value. */
function parametersInOneBranch(
  source: string,
  { open }: MacroSurvey,
  name: string,
  path: string,
): KernelParameter[] {
  const plain = open.map(({ name: macro, isType, fallback, comparedWith }): [string, Macro] => [
    macro,
    { body: [isType ? 'float' : String(fallback ?? comparedWith[0] ?? 0)] },
  ]);
  const parameters = kernelsIn(preprocess(source, new Map(plain)).tokens).find(
    (kernel) => kernel.name === name,
  )?.parameters;
  if (parameters) return parameters;
  throw new InputError(
    `In ${path}, macros hide the arguments of "${name}". Start from a spec in examples/ instead.`,
  );
}

/** The sizes of a `reqd_work_group_size` before the kernel's name. */
function requiredGroup(tokens: readonly string[], kernel: string): string[] {
  const before = tokens.slice(0, tokens.indexOf(kernel));
  const at = before.lastIndexOf('reqd_work_group_size');
  if (at < 0 || before.includes('{', at)) return [];
  return bracketed(tokens, at + 1).groups.map((group) =>
    group.length > 1 ? `(${group.join(' ')})` : group.join(''),
  );
}

function bodyLines(
  parameters: KernelParameter[],
  code: string,
  dimensions: number,
  space: SpaceGuess,
  survey: MacroSurvey,
): string[] {
  const names = parameters.map(({ name }, index) => name ?? `argument${index + 1}`);
  const isSize = ({ kind, type }: KernelParameter, name: string) =>
    kind === 'scalar' && !isFloating(type!.type) && integerValue(name, dimensions) === 'n';
  const sizes = [
    ...names.filter((name, index) => isSize(parameters[index]!, name)),
    ...space.defines.filter(([, value]) => value === 'n').map(([name]) => name),
  ];
  const groups = space.axes.map(({ group }) => group);
  const shape = { code, dimensions, sizes, groupItems: groups.join(' * ') };
  const isQuadratic =
    names.some((name) => isMatrix(name, shape)) ||
    sizes.some((size) => new RegExp(`for \\( [^;]*= 0 ; \\w+ < ${size} ;`).test(code));
  const n = dimensions === 1 ? (isQuadratic ? 2048 : 2 ** 20) : dimensions === 2 ? 512 : 64;
  const argumentKeys = parameters.map((parameter, index) => [
    `name: ${quoted(names[index]!)}`,
    ...guessArgument(parameter, names[index]!, shape),
  ]);
  const hasOutput = argumentKeys.some((keys) => keys.includes('output: true'));
  const hasFloatOutput = argumentKeys.some((keys) => keys.includes('output: true') && /float/.test(keys[1]!));
  const pairs = (entries: [string, unknown][]) =>
    `{ ${entries.map(([name, value]) => `${name}: ${value}`).join(', ')} }`;

  return [
    '',
    '# The size to tune for. --problem n=... overrides it.',
    `problem: { n: ${n} }`,
    ...(space.defines.length > 0 ? ['# Macros that are not tuned.', `defines: ${pairs(space.defines)}`] : []),
    '',
    '# Each is a macro in the source, and a name in the expressions below.',
    ...(survey.fixed.length > 0
      ? [`# To tune ${survey.fixed.slice(0, 8).join(', ')} too, put each #define inside #ifndef.`]
      : []),
    space.parameters.length > 0 ? 'parameters:' : 'parameters: {}',
    ...space.parameters.map(
      ({ name, values, note }) => `  ${name}: [${values.toSorted((a, b) => a - b).join(', ')}] # ${note}`,
    ),
    'constraints:',
    ...new Set(
      space.axes.map(({ group, share }) => `  - n % ${share ? `(${group} * ${share})` : group} == 0`),
    ),
    `  - ${shape.groupItems} <= device.maxWorkGroupSize`,
    '',
    'launch:',
    `  global: [${space.axes.map(({ share }) => (share ? `n // ${share}` : 'n')).join(', ')}]`,
    `  local: [${groups.join(', ')}]`,
    '',
    "# In the kernel's order. fill is random, a number or a .npy file. An output with a fill is in-out.",
    argumentKeys.length > 0 ? 'arguments:' : 'arguments: []',
    ...argumentKeys.map((keys) => `  - { ${keys.join(', ')} }`),
    '',
    '# Every variant must give what this config gives. It can also be { kernel, launch } or { files }.',
    `${hasOutput ? '' : '# '}reference: { config: ${pairs(space.parameters.map(({ name, values }) => [name, values[0]]))} }`,
    `${hasFloatOutput && / (for|while) /.test(code) ? '' : '# '}tolerance: { relative: 1e-4, absolute: 1e-4 }`,
    '# flops: 2 * n',
  ];
}
