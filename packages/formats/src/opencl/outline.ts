// A source's functions and macros as they are written, with every #if branch counted.

export interface Definition {
  name: string;
  kind: 'function' | 'macro';
  /** All the words of a macro's value, or of a function's parameters and body. */
  words: ReadonlySet<string>;
}

export interface FunctionDefinition extends Definition {
  /** Offsets into the source: where its declaration starts, its parentheses, and the brace that opens its body. */
  start: number;
  open: number;
  close: number;
  body: number;
  /** On one line, without comments. */
  parameters: string;
}

const commentOrLiteral = /\/\/(?:\\\n|.)*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;
const directive = /^[ \t]*#(?:\\\n|.)*/gm;
const blank = (text: string) => ' '.repeat(text.length);
const wordsIn = (text: string) => new Set(text.match(/\w+/g));

export function outline(source: string): { functions: FunctionDefinition[]; macros: Definition[] } {
  const uncommented = source.replace(commentOrLiteral, blank);
  const macros = (uncommented.match(directive) ?? []).flatMap((line): Definition[] => {
    const [, name, value] = /^\s*#\s*define\s+(\w+)(.*)/s.exec(line) ?? [];
    return name ? [{ name, kind: 'macro', words: wordsIn(value!) }] : [];
  });
  // A directive ends what came before it, as a semicolon does.
  const code = uncommented.replace(directive, (line) => `;${blank(line.slice(1))}`);
  return { functions: functionsIn(code), macros };
}

function functionsIn(code: string): FunctionDefinition[] {
  const functions: FunctionDefinition[] = [];
  let depth = 0;
  let start = 0;
  let open = 0;
  let head: { name: string; open: number; close: number } | undefined;
  let body = 0;
  for (const { 0: mark, index } of code.matchAll(/[(){};]/g)) {
    if (mark === '(' || mark === '{') {
      if (depth++ > 0) continue;
      if (mark === '(') open = index;
      else body = index;
    } else if (mark === ')' && --depth === 0) {
      const name = /(\w*)$/.exec(code.slice(start, open).trimEnd().slice(-200))![1]!;
      if (!name.startsWith('__attribute')) head = { name, open, close: index };
    } else if (mark === '}' ? --depth === 0 : mark === ';' && depth === 0) {
      if (mark === '}' && head) {
        const parameters = code
          .slice(head.open + 1, head.close)
          .replace(/\s+/g, ' ')
          .trim();
        const first = start + code.slice(start, head.open + 1).search(/\S/);
        functions.push({
          ...head,
          kind: 'function',
          words: wordsIn(code.slice(head.open, index)),
          start: first,
          body,
          parameters,
        });
      }
      [start, head] = [index + 1, undefined];
    }
  }
  return functions;
}
