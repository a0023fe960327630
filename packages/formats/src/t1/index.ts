// T1, the input format of Kernel Tuner, KTT and BAT. It is translated into a spec, and read as one.
import { findFile, joinPath, type ReadFile } from '../files.ts';
import { problemOfSizes } from '../recording/facts.ts';
import { isObject } from '../recording/vocabulary.ts';
import type { Document } from '../spec/document.ts';
import { translateArguments } from './arguments.ts';
import { translateLaunch } from './sizes.ts';
import { Field, tracedDocument } from './source.ts';
import { readDefaults, readParameters, translateSpace } from './space.ts';

export interface Translation {
  document: Document;
  /** Also has the data that the translation made. */
  readFile: ReadFile;
  warnings: string[];
}

function rootOf(document: Document): Field | undefined {
  const root = new Field(document, [], document.data);
  const isT1 =
    isObject(document.data) &&
    ['ConfigurationSpace', 'KernelSpecification'].some((key) => root.get(key).isPresent);
  return isT1 ? root : undefined;
}

/** Only its parameters and conditions, whatever its kernel's language. Undefined where it is no T1 file. */
export function translateT1Space(document: Document): Document | undefined {
  const root = rootOf(document);
  if (!root) return undefined;
  const space = root.get('ConfigurationSpace').required();
  return tracedDocument(root, (trace) => translateSpace(space, readParameters(space), trace));
}

/** Undefined where it is no T1 file. */
export function translateT1(document: Document, readFile: ReadFile): Translation | undefined {
  const root = rootOf(document);
  if (!root) return undefined;
  const space = root.get('ConfigurationSpace').required();
  const kernel = root.get('KernelSpecification').required();
  requireOpenCl(kernel.get('Language'));
  const source = findSource(kernel.get('KernelFile'), readFile);
  const warnings: string[] = [];
  const warn = (field: Field, reason: string) => void warnings.push(`${field.at}: ${reason}`);
  const data = new Map<string, Uint8Array>();

  const translated = tracedDocument(root, (trace) => {
    const parameters = readParameters(space);
    const problem = problemOfSizes(kernel.get('ProblemSize').value) ?? {};
    const defaults = readDefaults(parameters, warn);
    const { list, files } = translateArguments(kernel, { problem, parameters, trace, readFile, data });
    const options = kernel.get('CompilerOptions').items();
    for (const [index, option] of options.entries()) trace(['options', index], option);
    for (const key of ['name', 'kernel']) trace([key], kernel.get('KernelName'));
    trace(['source'], kernel.get('KernelFile'));
    trace(['reference'], kernel);
    const hasWholeDefault = Object.keys(defaults).length === parameters.length;
    const byDefault = hasWholeDefault && list.some(({ output }) => output) ? { config: defaults } : undefined;
    if (files.size === 0 && byDefault)
      warn(kernel, 'there are no "ReferenceArguments", so variants are compared with the default config.');
    return {
      name: kernel.get('KernelName').text(),
      kernel: kernel.get('KernelName').text(),
      source,
      problem,
      ...translateSpace(space, parameters, trace),
      default: defaults,
      options: options.map((option) => option.text()),
      launch: translateLaunch(kernel, problem, trace),
      arguments: list,
      reference: files.size > 0 ? { files: Object.fromEntries(files) } : byDefault,
    };
  });
  if (root.get('Budget').isPresent)
    warn(root.get('Budget'), '"Budget" is not read. Give --budget or --time.');
  if (root.get('Search').isPresent) warn(root.get('Search'), '"Search" is not read. Give --strategy.');
  return { document: translated, readFile: (path) => data.get(path) ?? readFile(path), warnings };
}

function requireOpenCl(language: Field): void {
  if (language.text().toLowerCase() === 'opencl') return;
  throw language.refusal(
    `this T1 file describes a ${language.text()} kernel, and tunefarm runs OpenCL kernels. "tunefarm space" can count its configs.`,
  );
}

/** Kernel Tuner also looks in the folder above. */
function findSource(file: Field, readFile: ReadFile): string {
  const found = ['.', '..']
    .map((folder) => joinPath(folder, file.text()))
    .find((path) => findFile(readFile, path));
  if (found === undefined)
    throw file.refusal(`the kernel's source "${file.text()}" was not found beside the T1 file.`);
  return found;
}
