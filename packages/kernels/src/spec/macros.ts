/** The words of a text that the preprocessor can see, and whether it pastes tokens together. */
export interface Vocabulary {
  words: ReadonlySet<string>;
  pastes: boolean;
}

const commentOrLiteral = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;

export function vocabularyOf(source: string): Vocabulary {
  // Strings stay, since _Pragma("unroll N") expands the macros in one.
  const code = source
    .replace(/\\[ \t]*\n/g, '')
    .replace(commentOrLiteral, (found) => (found[0] === '/' ? ' ' : found));
  return { words: new Set(code.match(/\w+/g)), pastes: code.includes('##') || code.includes('%:%:') };
}

/**
 * The macros that the source can reach: by name, through another macro's value or a -D option, or by
 * pasting. The others are left out, so that configs which differ only in them share one program.
 */
export function reachableMacros(
  macros: ReadonlyMap<string, string>,
  source: Vocabulary,
  options: readonly string[],
): Record<string, string> {
  const texts = [vocabularyOf(options.join(' ').replace(/(^| )-[DU]/g, ' ')), source];
  const isWord = (word: string) => texts.some(({ words }) => words.has(word));
  const reached = new Map<string, string>();
  for (let before = -1; before < reached.size; ) {
    before = reached.size;
    for (const [name, value] of macros) {
      if (reached.has(name)) continue;
      if (!isWord(name) && !(texts.some(({ pastes }) => pastes) && canBePasted(name, isWord))) continue;
      reached.set(name, value);
      texts.push(vocabularyOf(value));
    }
  }
  return Object.fromEntries(reached);
}

// Any digits may be a piece, because __LINE__ and __COUNTER__ make them.
function canBePasted(name: string, isWord: (word: string) => boolean): boolean {
  const ends = [0];
  for (let end = 1; end <= name.length; end++) {
    const isPiece = (start: number) => isWord(name.slice(start, end)) || /^\d+$/.test(name.slice(start, end));
    if (ends.some(isPiece)) ends.push(end);
  }
  return ends.at(-1) === name.length;
}
