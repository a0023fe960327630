import { InputError, messageOf } from '@tunefarm/plan';

export interface Salvaged {
  document: unknown;
  /** Whether the text ended inside an entry, which is then left out. */
  lostEntry: boolean;
}

/**
 * Parses JSON as tuners leave it. Python writes NaN and Infinity, and a run that is under way or was
 * killed has not closed its list of entries, which is the last member of the top-level object.
 */
export function salvageJson(text: string): Salvaged {
  try {
    return { document: JSON.parse(text), lostEntry: false };
  } catch {
    const { repaired, lostEntry } = repair(text);
    try {
      return { document: JSON.parse(repaired), lostEntry };
    } catch (error) {
      throw new InputError(`It is not valid JSON: ${withLine(messageOf(error), repaired)}`);
    }
  }
}

const entryListDepth = 2;

function repair(original: string): { repaired: string; lostEntry: boolean } {
  const text = !/NaN|Infinity/.test(original)
    ? original
    : original.replace(/"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?$)|NaN|-?Infinity/gs, (token) =>
        token.startsWith('"') ? token : 'null',
      );
  const closers: string[] = [];
  let whole: { end: number; closing: string } | undefined;
  for (const { 0: token, index } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?$)|[[\]{}]/gs)) {
    if (token.startsWith('"')) continue;
    if (token === '{' || token === '[') closers.push(token === '{' ? '}' : ']');
    else closers.pop();
    if (closers.length === 0) return { repaired: text, lostEntry: false };
    if (closers.length <= entryListDepth) whole = { end: index + 1, closing: closers.toReversed().join('') };
  }
  if (!whole) return { repaired: text, lostEntry: false };
  return {
    repaired: text.slice(0, whole.end) + whole.closing,
    lostEntry: /[^\s,\0]/.test(text.slice(whole.end)),
  };
}

function withLine(message: string, text: string): string {
  return message.replace(/at position (\d+).*/s, (_, position: string) => {
    return `at line ${text.slice(0, Number(position)).split('\n').length}`;
  });
}
