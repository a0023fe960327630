// A plan's sources are whole, so a compiler has no reason to touch a file. Its log would show what it read.

const trigraphs: Record<string, string> = { '??=': '#', '??/': '\\' };
/** A comment may stand between the sign and the word, so the end of any comment counts as a sign. */
const reading = /((?:#|%:|\*\/)[^!-~\r\n]*)(?:include(?:_next)?|import|embed|__include_macros)\b/g;
const probing = /\b__has_(?:include(?:_next)?|embed)\b/g;

/** Turns each directive that reads a file into an error, which matters only if its branch is taken. */
export function withoutFileAccess(source: string): string {
  const spliced = source
    .replace(/\?\?[=/]/g, (found) => trigraphs[found]!)
    .replace(/\\[ \t\f\v]*(?:\r\n|\n\r|\r|\n)/g, '');
  const confined = spliced
    .replace(reading, '$1error a plan may not read files:')
    .replace(probing, 'has_no_file');
  return confined === spliced ? source : confined;
}

const fileOption = /^(@|-(I|i|o|s$|M|X|B|F|L|W[alp],|load|mllvm|fplugin|fpass-plugin|fmodule|save-temps|-))/;

/** The first option that could name a file. A macro's value cannot, now that nothing is included. */
export function optionWithFile(options: string[]): string | undefined {
  const words = options.join(' ').replace(/["']/g, '').split(/\s+/);
  const isMacro = (word: string, index: number) =>
    word.startsWith('-D') || (words[index - 1] === '-D' && /^\w/.test(word));
  return words.find(
    (word, index) => !isMacro(word, index) && (fileOption.test(word) || /^-.*[/\\]/.test(word)),
  );
}
