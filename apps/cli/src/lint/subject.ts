// What `tunefarm lint` reads: a source file, or the programs of a spec's or a family's plan.
import { basename, dirname, join, relative, resolve } from 'node:path';
import { inlineIncludes, isGlsl, isPortable } from '@tunefarm/formats';
import { type Advice, type Audience, lintPlan, lintSource } from '@tunefarm/kernels/lint';
import { InputError, isGridSpec, programText } from '@tunefarm/plan';
import { readIfPresent, readInput } from '../files.ts';
import { filesAround } from '../kernel-argument.ts';
import { configOf, openFamily } from '../one-config.ts';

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
  if (isPortable(path, text)) throw new InputError(`${path} is a portable source. Give lint its spec.`);
  if (isGlsl(path, text))
    throw new InputError(`lint reads OpenCL C and portable sources, but ${path} is GLSL.`);
  const { findings, warnings: plain } = await lintSource(text, defineOptions(request), audience);
  // An include that failed stands in the text as an #error.
  const warnings = plain.map((warning) => {
    const failure = [...failures].find(([error]) => warning.message.endsWith(error))?.[1];
    return failure ? { ...warning, message: `The compiler would stop here: ${failure.reason}` } : warning;
  });
  return [{ findings, warnings, text, pathOf: (file) => beside(path, file ?? basename(path)) }];
}

async function lintFamily(
  kernel: string,
  isSpec: boolean,
  request: Request,
  audience: Audience,
): Promise<Linted[]> {
  if (request.include)
    throw new InputError('-I is for a source file. A spec has its own -I, among its options.');
  const subject = openFamily(kernel, isSpec, request.problem);
  const { family, problem, spec } = subject;
  const sources = spec && !isGridSpec(spec) ? spec.sources : [];
  if (sources.some((source) => source.isGlsl))
    throw new InputError(`lint reads OpenCL C and portable sources, but ${kernel} has a GLSL shader.`);

  const plan = family.plan(problem, configOf(subject, { preset: request.preset }));
  const options = defineOptions(request);
  const isOverridden = (name: string) => options.some((option) => /^-D(\w+)/.exec(option)![1] === name);
  const programs = plan.programs.map((program) => ({
    ...program,
    defines: Object.fromEntries(Object.entries(program.defines).filter(([name]) => !isOverridden(name))),
    options: [...program.options, ...options],
  }));
  return (await lintPlan({ ...plan, programs }, audience)).map((advice, index) => {
    const program = programs[index]!;
    const main = sources.find(({ text }) => text === program.source)?.path;
    // What is written from a portable source names its file on every line of the user's.
    const pathOf = (file: string | null) => {
      const own = sources.length > 0 ? (file ?? main) : undefined;
      return own ? beside(kernel, own) : family.name;
    };
    return { ...advice, text: programText(program), pathOf };
  });
}

export function lintKernel(kernel: string, request: Request, audience: Audience): Promise<Linted[]> {
  const isSpec = /\.(ya?ml|jsonc?)$/i.test(kernel);
  const isSource = !isSpec && (kernel.includes('.') || readIfPresent(kernel) !== undefined);
  return isSource ? lintFile(kernel, request, audience) : lintFamily(kernel, isSpec, request, audience);
}
