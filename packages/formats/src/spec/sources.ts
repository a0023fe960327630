import { posix } from 'node:path';
import type { ResolvedSpec } from '@tunefarm/plan';
import { joinPath, shownPath } from '../files.ts';
import { inlineIncludes } from '../opencl/includes.ts';
import { preprocess } from '../opencl/preprocess.ts';
import { type Kernel, kernelsIn } from '../opencl/signatures.ts';
import { type BuildSettings, macrosOf } from './build-settings.ts';
import type { Reading } from './reading.ts';

export type Source = ResolvedSpec['sources'][number] & {
  kernels: Kernel[];
  /** After preprocessing. */
  tokens: readonly string[];
};

export function readSource(reading: Reading, settings: BuildSettings, written: string, at: string): Source {
  const path = joinPath('.', written);
  const { text, failures } = inlineIncludes(path, at, {
    readFile: reading.readFile,
    directories: [...settings.directories, posix.dirname(path), '.'],
    show: (file) => shownPath(reading.entry, file),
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
  return { path, text, tokens, kernels: kernelsIn(tokens) };
}
