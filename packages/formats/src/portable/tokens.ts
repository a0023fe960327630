import { LocatedError } from '@tunefarm/plan';

export interface Token {
  /** A directive is one token, such as `#define`. */
  text: string;
  /** The rest of a directive's line. */
  operands?: Token[];
  offset: number;
  /** As the spec names it. */
  file: string;
  line: number;
  /** `file:line:column`, as messages show it. */
  at: string;
  /** It stands within an #if. */
  isConditional: boolean;
}

const blank = String.raw`[^\S\n]+|\\[ \t]*\n|//(?:\\[ \t]*\n|[^\n])*|/\*[\s\S]*?\*/`;
const literal = String.raw`"(?:[^"\\\n]|\\.)*"|\.?\d(?:[eEpP][-+]|[\w.])*`;
const operator = String.raw`/\*|##|\.\.\.|->|\+\+|--|&&|\|\||\^\^|<<=?|>>=?|[-+*/%&|^=!<>]=`;
const pieces = new RegExp(String.raw`(${blank})|\n|#[ \t]*\w*(?!#)|${literal}|\w+|${operator}|.`, 'gsu');

export const refusal = (token: Token, reason: string) => new LocatedError(token.at, reason);

export const isName = (token: Token | undefined): boolean => /^[A-Za-z_]/.test(token?.text ?? '');

/** Of every branch, with no macro expanded. The #line marks that includes left give the places, and are dropped. */
export function tokenize(path: string, text: string, show: (file: string) => string): Token[] {
  const tokens: Token[] = [];
  let [file, shown, line, lineStart, branches] = [path, show(path), 1, 0, 0];
  let directive: Token | undefined;
  let isLineEmpty = true;

  function endDirective({ text: name, operands }: Token): void {
    if (/^#if(n?def)?$/.test(name)) branches++;
    if (name === '#endif') branches--;
    const [number, quoted] = operands!.map((operand) => operand.text);
    if (name !== '#line' || !/^\d+$/.test(number ?? '')) return;
    tokens.pop();
    line = Number(number);
    if (quoted?.startsWith('"')) file = quoted.slice(1, -1).replace(/\\(.)/g, '$1');
    shown = show(file);
  }

  for (const { 0: piece, 1: skipped, index: offset } of text.matchAll(pieces)) {
    if (skipped === undefined && piece !== '\n') {
      const at = `${shown}:${line}:${offset - lineStart + 1}`;
      const token: Token = { text: piece, offset, file, line, at, isConditional: branches > 0 };
      if (piece === '/*') throw refusal(token, 'this comment has no end.');
      if (/^\p{Cc}$/u.test(piece))
        throw refusal(token, `there is a control character here: ${JSON.stringify(piece)}.`);
      (directive?.operands ?? tokens).push(token);
      if (isLineEmpty && piece.startsWith('#'))
        directive = Object.assign(token, { text: piece.replace(/\s/g, ''), operands: [] });
      isLineEmpty = false;
    } else if (piece.includes('\n')) {
      line += piece.split('\n').length - 1;
      lineStart = offset + piece.lastIndexOf('\n') + 1;
      if (piece !== '\n') continue;
      if (directive) endDirective(directive);
      [directive, isLineEmpty] = [undefined, true];
    }
  }
  return tokens;
}

const closers: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

/** Where the bracket at `open` closes, or -1. Each branch of an #if starts from the depth that the first had. */
export function closingOf(tokens: readonly Token[], open: number): number {
  const opener = tokens[open]!.text;
  const depthsAtIf: number[] = [];
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    const { text } = tokens[at]!;
    if (text.startsWith('#if')) depthsAtIf.push(depth);
    else if (text.startsWith('#el')) depth = depthsAtIf.at(-1) ?? depth;
    else if (text === '#endif') depthsAtIf.pop();
    else if (text === opener) depth++;
    else if (text === closers[opener] && --depth === 0) return at;
  }
  return -1;
}

/** The parts between separators that stand in no bracket. */
export function splitAt(separator: string, tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (/^[([{]$/.test(token.text)) depth++;
    if (/^[)\]}]$/.test(token.text)) depth--;
    if (token.text === separator && depth === 0) parts.push([]);
    else parts.at(-1)!.push(token);
  }
  return parts.filter((part) => part.length > 0);
}
