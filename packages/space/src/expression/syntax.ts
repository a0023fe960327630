import { InputError, type Value } from '@tunefarm/plan';

export type BinaryOperator = '+' | '-' | '*' | '/' | '//' | '%' | '**' | '<<' | '>>' | '&' | '|' | '^';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in';

/** One `for name in over if condition` of a comprehension. */
export interface Loop {
  name: string;
  over: Expression;
  conditions: Expression[];
}

/** Plain JSON. A chain of comparisons is an `and` of pairs, and a tuple is a list. */
export type Expression =
  | { kind: 'value'; value: Value }
  | { kind: 'name'; name: string }
  | { kind: 'unary'; operator: '-' | '+' | '~' | 'not'; operands: [Expression] }
  | { kind: 'binary'; operator: BinaryOperator; operands: [Expression, Expression] }
  | { kind: 'compare'; operator: Comparison; operands: [Expression, Expression] }
  | { kind: 'logic'; operator: 'and' | 'or'; operands: [Expression, Expression] }
  | { kind: 'choice'; operands: [condition: Expression, ifTrue: Expression, ifFalse: Expression] }
  | { kind: 'index'; operands: [list: Expression, index: Expression] }
  | { kind: 'call'; operator: string; operands: Expression[] }
  | { kind: 'list'; operands: Expression[] }
  | { kind: 'comprehension'; item: Expression; loops: Loop[] };

/** What an expression gives. */
export type Result = Value | readonly Result[];

export class ExpressionSyntaxError extends InputError {
  override name = 'ExpressionSyntaxError';
  constructor(
    readonly reason: string,
    text: string,
    /** From 1. */
    readonly column: number,
  ) {
    super(`In "${shorten(text)}" at column ${column}: ${reason}`);
  }
}

export function shorten(text: string): string {
  return text.length > 120 ? `${text.slice(0, 117)}...` : text;
}

export function childrenOf(expression: Expression): readonly Expression[] {
  if (expression.kind !== 'comprehension') return 'operands' in expression ? expression.operands : [];
  return [...expression.loops.flatMap((loop) => [loop.over, ...loop.conditions]), expression.item];
}

/** The names that the scope must give, once each, in the order of the text. */
export function namesIn(expression: Expression): string[] {
  const names = new Set<string>();
  const seen = new Set<Expression>();
  function visit(node: Expression, loopNames: readonly string[]): void {
    if (seen.has(node)) return;
    seen.add(node);
    if (node.kind === 'name') {
      if (!loopNames.includes(node.name)) names.add(node.name);
    } else if (node.kind === 'comprehension') {
      const inner = [...loopNames];
      for (const loop of node.loops) {
        visit(loop.over, inner);
        inner.push(loop.name);
        for (const condition of loop.conditions) visit(condition, inner);
      }
      visit(node.item, inner);
    } else {
      for (const child of childrenOf(node)) visit(child, loopNames);
    }
  }
  visit(expression, []);
  return [...names];
}
