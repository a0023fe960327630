import type { Position } from '../warnings.ts';

export interface Token extends Position {
  text: string;
}

export interface Comment extends Token {
  lastRow: number;
  /** No code stands before it on its line. */
  standsAlone: boolean;
}

const lexemes = new RegExp(
  [
    /\\[ \t]*\n|\n|[^\S\n]+/,
    /\/\/(?:\\[ \t]*\n|[^\n])*|\/\*[\s\S]*?(?:\*\/|$)/,
    /"(?:[^"\\\n]|\\[\s\S])*"|'(?:[^'\\\n]|\\.){1,8}'/,
    /\.?\d(?:[eEpP][+-]|[\w.])*|[\p{L}_$][\p{L}\p{M}\w$]*/u,
    /\.\.\.|<<=?|>>=?|##|->|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=|\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);

export const isName = (text: string) => /^[\p{L}_$]/u.test(text);
export const isNumber = (text: string) => /^(\.?\d|'.)/.test(text);

/** Lines as the preprocessor sees them: a continuation or a comment may join several rows. */
export function scan(source: string): { lines: Token[][]; comments: Comment[] } {
  const lines: Token[][] = [[]];
  const comments: Comment[] = [];
  let row = 1;
  let rowStart = 0;
  for (const { 0: text, index } of source.matchAll(lexemes)) {
    const line = lines.at(-1)!;
    const token = { text, row, column: index - rowStart + 1 };
    if (text.includes('\n')) {
      row += text.split('\n').length - 1;
      rowStart = index + text.lastIndexOf('\n') + 1;
    }
    if (text === '\n') lines.push([]);
    else if (/^\/[/*]/.test(text))
      comments.push({ ...token, lastRow: row, standsAlone: line.at(-1)?.row !== token.row });
    else if (!/^\\?\s/.test(text)) line.push(token);
  }
  return { lines: lines.filter((line) => line.length > 0), comments };
}

/** The tokens of a text that is not in the source, all placed at `at`. */
export function tokensAt(text: string, { row, column }: Position): Token[] {
  return scan(text).lines.flatMap((line) => line.map((token) => ({ text: token.text, row, column })));
}

/** Takes a bracket and its contents from a stack whose top is the "(", and parts them at the commas. */
export function takeBracketed<T extends Token>(stack: T[]): T[][] {
  const groups: T[][] = [[]];
  let depth = 0;
  stack.pop();
  for (let token = stack.pop(); token && (depth > 0 || token.text !== ')'); token = stack.pop()) {
    depth += Number(token.text === '(') - Number(token.text === ')');
    if (token.text === ',' && depth === 0) groups.push([]);
    else groups.at(-1)!.push(token);
  }
  return groups;
}
