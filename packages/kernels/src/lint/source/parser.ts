import { createRequire } from 'node:module';
import type { Parser, TreeCursor } from 'web-tree-sitter';
import { TooComplexError, textStart } from '../warnings.ts';
import type { Word } from './mask.ts';
import type { Node } from './tree.ts';

export type Parse = (words: readonly Word[]) => Node;

const mostWords = 500_000;
/** Recovery from errors is slow in a large text that is not C at all. */
const mostMs = 10_000;

let loading: Promise<Parse> | undefined;

/** Tree-sitter and its C grammar are WebAssembly, compiled when they are first needed. */
export function loadParser(): Promise<Parse> {
  loading ??= import('web-tree-sitter').then(async ({ Language, Parser }) => {
    await Parser.init();
    const grammar = createRequire(import.meta.url).resolve(
      '@repomix/tree-sitter-wasms/out/tree-sitter-c.wasm',
    );
    const parser = new Parser().setLanguage(await Language.load(grammar));
    return (words) => parse(parser, words);
  });
  return loading;
}

function parse(parser: Parser, words: readonly Word[]): Node {
  if (words.length > mostWords) throw new TooComplexError('The source is too long to lint.', textStart);
  const deadline = Date.now() + mostMs;
  const text = words.map(({ mask }) => mask).join(' ');
  const tree = parser.parse(text, null, { progressCallback: () => Date.now() > deadline });
  if (!tree) {
    parser.reset();
    throw new TooComplexError('The source takes too long to parse.', textStart);
  }
  const wordAt = new Int32Array(text.length + 1);
  let offset = 0;
  for (const [index, { mask }] of words.entries()) {
    wordAt.fill(index, offset, offset + mask.length + 1);
    offset += mask.length + 1;
  }
  const cursor = tree.walk();
  try {
    return copyTree(cursor, words, wordAt);
  } finally {
    cursor.delete();
    tree.delete();
  }
}

// Plain objects, because the analysis visits each node several times, and a call into WebAssembly is dear.
function copyTree(cursor: TreeCursor, words: readonly Word[], wordAt: Int32Array): Node {
  const open: Node[] = [];
  for (;;) {
    const from = wordAt[cursor.startIndex] ?? 0;
    const node: Node = {
      type: cursor.nodeIsMissing ? 'ERROR' : cursor.nodeType,
      field: cursor.currentFieldName,
      children: [],
      words,
      from,
      to: (wordAt[cursor.endIndex] ?? from) + 1,
    };
    const parent = open.at(-1);
    if (parent && node.field === 'operator') parent.operator = words[from];
    if (cursor.nodeIsNamed || node.type === 'ERROR') parent?.children.push(node);
    open.push(node);
    if (cursor.gotoFirstChild()) continue;
    for (let done = open.pop()!; !cursor.gotoNextSibling(); done = open.pop()!)
      if (!cursor.gotoParent()) return done;
  }
}
