// What `tunefarm lint` reads: a source file, or the programs of a spec's or a family's plan.
import { basename, dirname, join, relative, resolve } from 'node:path';
import { inlineIncludes, readSpec } from '@tunefarm/formats';
import { type Family, findKernel, parseProblem, specOperation } from '@tunefarm/kernels';
import { type Advice, type Audience, lintPlan, lintSource } from '@tunefarm/kernels/lint';
import { type Config, didYouMean, InputError, isGridSpec, type Problem, programText } from '@tunefarm/plan';
import { readIfPresent, readInput } from '../files.ts';
import { filesAround } from '../kernel-argument.ts';

export interface Request {
  define?: string[];
  include?: string[];
  problem?: string;
  preset?: string;
}

export interface Linted extends Advice {
  text: string;
  /** As the user would open it, given the name that a place has. */
  pathOf(file: string | null): string;
}

function defineOptions({ define = [] }: Request): string[] {
  const wrong = define.find((text) => !/^[A-Za-z_]\w*(\([\w\s,.]*\))?(=.*)?$/.test(text));
  if (wrong !== undefined) throw new InputError(`-D takes NAME or NAME=VALUE, but was given "${wrong}".`);
  return define.map((text) => `-D${text}`);
}

const beside = (entry: string, file: string) => (resolve(file) === file ? file : join(dirname(entry), file));

async function lintFile(path: string, request: Request, audience: Audience): Promise<Linted[]> {
  if (request.problem !== undefined || request.preset !== undefined)
    throw new InputError(`${path} is a source, so it has no --problem or --preset. Give its macros with -D.`);
  readInput(path);
  const { text, failures } = inlineIncludes(basename(path), path, {
    readFile: filesAround(path).readFile,
    directories: [...(request.include ?? []).map((directory) => relative(dirname(path), directory)), '.'],
    show: (file) => beside(path, file),
  });
  const { findings, warnings: plain } = await lintSource(text, defineOptions(request), audience);
  // An include that failed stands in the text as an #error.
  const warnings = plain.map((warning) => {
    const failure = [...failures].find(([error]) => warning.message.endsWith(error))?.[1];
    return failure ? { ...warning, message: `The compiler would stop here: ${failure.reason}` } : warning;
  });
  return [{ findings, warnings, text, pathOf: (file) => beside(path, file ?? basename(path)) }];
}

function configOf(family: Family, problem: Problem, preset: string | undefined): Config {
  const presets = family.presets?.(problem) ?? {};
  if (preset === undefined || Object.hasOwn(presets, preset))
    return { ...family.defaultConfig(problem), ...(preset === undefined ? {} : presets[preset]) };
  const names = Object.keys(presets);
  throw new InputError(
    `${family.name} has no preset "${preset}".${didYouMean(preset, names)} It has ${names.join(', ') || 'none'}.`,
  );
}

async function lintFamily(
  kernel: string,
  isSpec: boolean,
  request: Request,
  audience: Audience,
): Promise<Linted[]> {
  if (request.include)
    throw new InputError('-I is for a source file. A spec has its own -I, among its options.');
  const spec = isSpec ? readSpec(kernel, filesAround(kernel).readFile).spec : undefined;
  const own = spec && specOperation(spec);
  const { operation, families } = own ? { operation: own, families: own.families } : findKernel(kernel);
  if (!spec && families.length > 1)
    throw new InputError(`Name one family of ${kernel}: ${families.map(({ name }) => name).join(', ')}.`);
  const problem = parseProblem(operation, request.problem ?? '');
  const family = families.find((each) => each.refuses?.(problem) === undefined);
  if (!family) throw new InputError(`${kernel} does not apply: ${families[0]!.refuses?.(problem)}`);

  const plan = family.plan(problem, configOf(family, problem, request.preset));
  const options = defineOptions(request);
  const isOverridden = (name: string) => options.some((option) => /^-D(\w+)/.exec(option)![1] === name);
  const programs = plan.programs.map((program) => ({
    ...program,
    defines: Object.fromEntries(Object.entries(program.defines).filter(([name]) => !isOverridden(name))),
    options: [...program.options, ...options],
  }));
  const sources = spec && !isGridSpec(spec) ? spec.sources : [];
  return (await lintPlan({ ...plan, programs }, audience)).map((advice, index) => {
    const program = programs[index]!;
    const main = sources.find(({ text }) => text === program.source)?.path;
    const pathOf = (file: string | null) => (main ? beside(kernel, file ?? main) : family.name);
    return { ...advice, text: programText(program), pathOf };
  });
}

export function lintKernel(kernel: string, request: Request, audience: Audience): Promise<Linted[]> {
  const isSpec = /\.(ya?ml|jsonc?)$/i.test(kernel);
  const isSource = !isSpec && (kernel.includes('.') || readIfPresent(kernel) !== undefined);
  return isSource ? lintFile(kernel, request, audience) : lintFamily(kernel, isSpec, request, audience);
}
