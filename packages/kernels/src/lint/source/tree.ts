import type { Attribute, Word } from './mask.ts';

/** A node of tree-sitter's C grammar, over the words from `from` up to `to`. */
export interface Node {
  type: string;
  /** Its role in its parent. */
  field: string | null;
  children: Node[];
  operator?: Word;
  words: readonly Word[];
  from: number;
  to: number;
}

export const child = (node: Node, field: string) => node.children.find((each) => each.field === field);
export const childrenAs = (node: Node, field: string) => node.children.filter((each) => each.field === field);
export const firstWord = (node: Node) => node.words[node.from]!;
export const textsOf = (node: Node) => node.words.slice(node.from, node.to).map(({ text }) => text);

export const isDeclaration = ({ type }: Node) => /^(declaration|type_definition|\w+_specifier)$/.test(type);
export const isLoop = ({ type }: Node) => /^(for|while|do)_statement$/.test(type);
export const isJump = ({ type }: Node) => /^(return|continue|break|goto)_statement$/.test(type);

export function unbracketed(node: Node): Node {
  let inner = node;
  while (inner.type === 'parenthesized_expression') inner = inner.children[0]!;
  return inner;
}

export function attributesBetween({ words }: Node, from: number, to: number): Attribute[] {
  return words.slice(from, to).flatMap(({ attributes }) => attributes ?? []);
}

/** The node and all below it, in the source's order. */
export function* descendants(node: Node): Generator<Node> {
  const stack = [node];
  for (let next = stack.pop(); next; next = stack.pop()) {
    yield next;
    for (let index = next.children.length - 1; index >= 0; index--) stack.push(next.children[index]!);
  }
}
