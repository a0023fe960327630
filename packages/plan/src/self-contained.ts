// A driver's compiler runs on the agent's machine, and would read any file that a source or an option names.
import { InputError } from './errors.ts';

const splice = String.raw`(?:\\|\?\?/)[^\S\r\n]*(?:\r\n|\n\r|\r|\n)`;
const spelled = (word: string) => [...word].join(`(?:${splice})*`);
const gap = String.raw`(?:[^\x21-\x7e\r\n]|${splice}|\\[uU][0-9a-fA-F]{4,8})*`;
const commentEnd = String.raw`\*(?:${splice})*/`;
const hash = String.raw`(?:#|${spelled('%:')}|\?\?=)`;
const readers = ['include', 'include_next', '__include_macros', 'import', 'embed'].map(spelled).join('|');
const directive = new RegExp(
  String.raw`(?=(?:${readers})(?!\w))(?<=(?:(?:^|[\r\n]|${commentEnd})${gap}${hash}|${commentEnd})${gap})`,
  'g',
);

/**
 * Turns each directive that reads a file, however it is spelt, into an #error. In a comment that does no
 * harm, so it is not necessary to agree with every compiler on where comments end.
 */
export function withoutFileDirectives(source: string): string {
  return source.replace(directive, 'error only a plain include of an uploaded file is possible, not this ');
}

const harmless =
  /^-(?:[DU]|[wg]$|O\w?$|W[\w=-]+$|(?:cl|qcom|nv|ze)-[\w.=-]+$|f(?:no-)?(?:unroll|vectorize|fast-math|fp-contract|inline|kernel-(?:unroller|vectorizer))[\w=-]*$|\d)/;

/** Options are refused unless they are of a kind that names no file. */
export function checkBuildOptions(options: readonly string[]): void {
  const words = options
    .join(' ')
    .replace(/["'\\]/g, '')
    .split(/\s+/)
    .filter(Boolean);
  for (const [index, word] of words.entries()) {
    const isMacro = /^-[DU]$/.test(words[index - 1] ?? '') && /^\w/.test(word);
    if (isMacro || harmless.test(word) || /^(?:[^-@/.][^/.]*|[-/]|[\d.]+f?)$/.test(word)) continue;
    throw new InputError(
      `The build option "${word}" is not allowed, as it might make a device read its own files. Allowed are -D, -U, -W, -w, -g, -O and those that start with -cl-, -qcom-, -nv- or -ze-.`,
    );
  }
}
