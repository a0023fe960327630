// What a spec may not ask of a source that is not OpenCL C.
import { LocatedError, type SpecSource, targetsOfSources } from '@tunefarm/plan';
import { kindNames } from './arguments.ts';
import type { Reading } from './reading.ts';
import type { Passed } from './signature-check.ts';

/** Undefined for OpenCL C. */
function languageOf({ portable, isGlsl }: SpecSource): string | undefined {
  if (portable) return 'a portable source';
  return isGlsl ? 'a GLSL shader' : undefined;
}

/** For the last of the sources, which the spec names at `at`. */
export function checkLanguage({ file, document }: Reading, sources: readonly SpecSource[], at: string): void {
  if (targetsOfSources(sources).length === 0) {
    const shader = sources.find(({ isGlsl }) => isGlsl)!;
    const kernel = sources.find((source) => !languageOf(source))!;
    throw new LocatedError(
      at,
      `${shader.path} is GLSL and ${kernel.path} is OpenCL C, so no device runs both. Either can go with a portable source.`,
    );
  }
  const source = sources.at(-1)!;
  const language = languageOf(source);
  if (!language) return;
  const onlyOpenCl = (key: string, what: string, advice: string) =>
    new LocatedError(
      document.atKey([key]),
      `${what} for OpenCL C, but ${source.path} is ${language}. ${advice}`,
    );
  if (file.tiling) throw onlyOpenCl('tiling', 'tiling is', 'Give it a loop over a parameter of its own.');
  const options = [file.options ?? []].flat();
  if (options.some((option) => typeof option !== 'string' || !/^(\s*-I\s*("[^"]*"|\S+))*\s*$/.test(option)))
    throw onlyOpenCl('options', 'build options other than -I are', 'Give macros under "defines".');
}

export function checkArgumentKinds(source: SpecSource, passed: readonly Passed[]): void {
  const language = languageOf(source);
  if (!language) return;
  for (const { argument, at } of passed) {
    const { kind, name } = argument;
    if (kind === 'scalar' && ![1, 2, 4].includes(argument.lanes))
      throw new LocatedError(
        at,
        `"${name}" has ${argument.lanes} lanes, but a scalar of ${language} has 1, 2 or 4.`,
      );
    if (kind === 'scalar' || kind === 'buffer') continue;
    const advice = kind === 'local' ? ' Declare a shared array in the source.' : '';
    throw new LocatedError(
      at,
      `"${name}" is ${kindNames[kind]}, but ${language} takes only buffers and scalars.${advice}`,
    );
  }
}
