import { posix } from 'node:path';
import type { SpecSource } from '@tunefarm/plan';
import { joinPath, shownPath } from '../files.ts';
import { inlineIncludes } from '../opencl/includes.ts';
import { preprocess } from '../opencl/preprocess.ts';
import { type Kernel, kernelsIn } from '../opencl/signatures.ts';
import { isPortable, readPortable } from '../portable/read.ts';
import { type BuildSettings, macrosOf } from './build-settings.ts';
import type { Reading } from './reading.ts';
import { isGlsl, readShader, type ShaderInterface } from './shader.ts';

export type Source = SpecSource & {
  /** A portable source has one, which takes whatever name a launch gives it. */
  kernels: Kernel[];
  shader?: ShaderInterface;
  /** After preprocessing. */
  tokens: readonly string[];
};

export function readSource(reading: Reading, settings: BuildSettings, written: string, at: string): Source {
  const path = joinPath('.', written);
  const show = (file: string) => shownPath(reading.entry, file);
  const { text, failures } = inlineIncludes(path, at, {
    readFile: reading.readFile,
    directories: [...settings.directories, posix.dirname(path), '.'],
    show,
  });
  const { tokens, errors, overridden } = preprocess(text, macrosOf(reading, settings));
  for (const error of errors) {
    const failure = failures.get(error.text);
    if (failure && error.isSure) throw failure;
    if (failure)
      reading.warn(failure.place, `${failure.reason} A variant that takes this branch will not build.`);
  }
  for (const name of overridden.filter((macro) => reading.parameters.includes(macro))) {
    const reason = `${path} has its own #define of "${name}", which overrides the parameter. Put it inside #ifndef ${name}.`;
    reading.warn(reading.document.atKey(['parameters', name]), reason);
  }
  if (isPortable(path, text)) {
    const macros = [...reading.parameters, ...Object.keys(reading.file.defines ?? {})];
    const { form, kernel } = readPortable(path, text, {
      macros,
      problem: reading.problem,
      show,
      warn: reading.warn,
    });
    for (const { name } of form.knobs) {
      if (macros.includes(name) || settings.defines.some((define) => define.name === name)) continue;
      settings.defines.push({ name, value: { text: name, at }, isKnob: true });
    }
    return { path, text, tokens, kernels: [kernel], portable: form };
  }
  if (isGlsl(path, text)) return { path, tokens, kernels: [], isGlsl: true, ...readShader(path, text, show) };
  return { path, text, tokens, kernels: kernelsIn(tokens) };
}

export function storedSource({ path, text, isGlsl, portable }: Source): SpecSource {
  return { path, text, ...(isGlsl && { isGlsl }), ...(portable && { portable }) };
}
