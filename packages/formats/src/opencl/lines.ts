/** A line as the preprocessor sees it: continuations and comments may join several lines of the file. */
export interface Line {
  /** As written, without its last newline. */
  raw: string;
  /** With continuations joined, and each comment turned into a space. */
  code: string;
  /** Of its first line in the file, from 1. */
  number: number;
  /** Of the line after it. */
  next: number;
  /** `include` for `#include "a.h"`, whose `rest` is `"a.h"`. */
  directive?: string;
  rest: string;
}

const pieces =
  /\\[ \t]*\n|\n|\/\/(?:\\[ \t]*\n|[^\n])*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\[\s\S])*"?|'(?:[^'\\\n]|\\.){1,8}'|[^\\\n/"']+|[\s\S]/g;

export function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  let raw = '';
  let code = '';
  let number = 1;
  function endLine(): void {
    const next = number + raw.split('\n').length;
    const [start = '', directive] = /^\s*#\s*(\w*)/.exec(code) ?? [];
    lines.push({ raw, code, number, next, directive, rest: code.slice(start.length).trim() });
    [raw, code, number] = ['', '', next];
  }
  for (const [piece] of text.matchAll(pieces)) {
    if (piece === '\n') {
      endLine();
      continue;
    }
    raw += piece;
    code += /^\/[/*]/.test(piece) ? ' ' : piece.replace(/\\[ \t]*\n/g, '');
  }
  if (raw) endLine();
  return lines;
}

export function opensBranch({ directive }: Line): boolean {
  return directive === 'if' || directive === 'ifdef' || directive === 'ifndef';
}
