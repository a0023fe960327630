// OpenCL C is C with more qualifiers and types. The parser reads a C word in place of each; the tree keeps ours.
import type { Position } from '../warnings.ts';
import { isName, isNumber, type Token, takeBracketed } from './tokens.ts';

export interface Attribute {
  name: string;
  arguments: Token[][];
  at: Position;
}

export interface Word extends Token {
  /** What the parser reads. */
  mask: string;
  /** Those that stood just before it. */
  attributes?: Attribute[];
}

const qualifier =
  /^((__)?(global|local|constant|private|read_only|write_only|read_write)|__(generic|const|volatile|restrict)(__)?)$/;
const typeName =
  /^((u?(char|short|int|long)|half|float|double)(2|3|4|8|16)|u(char|short|int|long)|half|atomic_(u?int|u?long|float|flag)|(image[123]d\w*|sampler|event|queue|clk_event|ndrange)_t|cl_mem_fence_flags)$/;

function maskOf(text: string): string {
  if (qualifier.test(text)) return 'volatile';
  if (text === 'kernel' || text === '__kernel') return 'inline';
  if (typeName.test(text)) return 'int';
  return isNumber(text) ? '0' : text;
}

function attributesIn(stack: Token[]): Attribute[] {
  const list = takeBracketed(takeBracketed(stack)[0]!.reverse());
  return list.flatMap(([name, ...rest]) => {
    if (!name) return [];
    const groups = takeBracketed(rest.reverse()).filter((group) => group.length > 0);
    return [{ name: name.text.replace(/^__|__$/g, ''), arguments: groups, at: name }];
  });
}

// A parser that knows no typedefs reads `(real4)(a, b)` as a call, and `(real)-x` as a subtraction.
function maskTypedefs(words: Word[]): void {
  const names = new Set<string>();
  let typedef: { depth: number } | undefined;
  let depth = 0;
  for (const [index, word] of words.entries()) {
    const { text } = word;
    const isTagOrField = /^(struct|union|enum|\.|->)$/.test(words[index - 1]?.text ?? '');
    const isDeclared = typedef?.depth === depth && /^[;,[]$/.test(words[index + 1]?.text ?? '');
    depth += Number(/^[([{]$/.test(text)) - Number(/^[)\]}]$/.test(text));
    if (text === 'typedef') typedef = { depth };
    else if (text === ';' && typedef?.depth === depth) typedef = undefined;
    else if (isDeclared && isName(text)) {
      names.add(text);
      word.mask = 'name';
    } else if (names.has(text) && !isTagOrField) word.mask = 'int';
  }
}

export function maskOpenCl(tokens: readonly Token[]): Word[] {
  const stack = tokens.toReversed();
  const words: Word[] = [];
  let attributes: Attribute[] | undefined;
  for (let token = stack.pop(); token; token = stack.pop()) {
    const { text, row, column } = token;
    if (/^__attribute(__)?$/.test(text) && stack.at(-1)?.text === '(') {
      attributes ??= [];
      for (const attribute of attributesIn(stack)) attributes.push(attribute);
    } else {
      words.push({ text, row, column, mask: maskOf(text), attributes });
      attributes = undefined;
    }
  }
  maskTypedefs(words);
  return words;
}
