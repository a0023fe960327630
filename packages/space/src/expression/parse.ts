import { didYouMean } from '@tunefarm/plan';
import { spaceLimits } from '../limits.ts';
import { functions } from './functions.ts';
import {
  type BinaryOperator,
  type Comparison,
  childrenOf,
  type Expression,
  ExpressionSyntaxError,
  type Loop,
} from './syntax.ts';
import { type Token, tokenize } from './tokens.ts';

const precedence = new Map(
  [['|'], ['^'], ['&'], ['<<', '>>'], ['+', '-'], ['*', '/', '//', '%']].flatMap((operators, level) =>
    operators.map((operator) => [operator, level]),
  ),
);
const comparisons = new Set(['==', '!=', '<', '<=', '>', '>=', 'in']);
const booleans = new Map([
  ['True', true],
  ['true', true],
  ['False', false],
  ['false', false],
]);
const mostPairs = 64;
const tooDeep = `the expression is nested more than ${spaceLimits.expressionDepth} deep.`;

/** Throws an ExpressionSyntaxError, which has the column. */
export function parseExpression(text: string): Expression {
  if (text.length > spaceLimits.expressionLength) {
    const reason = `the expression is longer than ${spaceLimits.expressionLength} characters.`;
    throw new ExpressionSyntaxError(reason, text, 1);
  }
  const expression = new Parser(text).whole();
  checkSize(expression, text);
  return expression;
}

// Every later walk of the tree recurses, and visits the middle of a chained comparison twice.
function checkSize(root: Expression, text: string): void {
  let nodes = 0;
  function visit(node: Expression, depth: number): void {
    if (depth > spaceLimits.expressionDepth || ++nodes > 2 * spaceLimits.expressionLength) {
      throw new ExpressionSyntaxError(tooDeep, text, 1);
    }
    for (const child of childrenOf(node)) visit(child, depth + 1);
  }
  visit(root, 1);
}

/** Recursive descent, with one method for each of Python's levels of precedence, loosest first. */
class Parser {
  private readonly tokens: Token[];
  private at = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.tokens = tokenize(text);
  }

  whole(): Expression {
    const expression = this.choice();
    if (this.next.kind !== 'end') this.unexpected('an operator');
    return expression;
  }

  private choice(): Expression {
    const ifTrue = this.or();
    if (!this.take('if')) return ifTrue;
    const condition = this.or();
    this.expect('else');
    return { kind: 'choice', operands: [condition, ifTrue, this.nested(() => this.choice())] };
  }

  private or(): Expression {
    return this.logic('or', '||', () => this.logic('and', '&&', () => this.not()));
  }

  private logic(operator: 'and' | 'or', inC: string, operand: () => Expression): Expression {
    let left = operand();
    for (;;) {
      if (this.take(operator)) left = { kind: 'logic', operator, operands: [left, operand()] };
      else if (this.take(inC)) left = { kind: 'logic', operator, operands: [truth(left), truth(operand())] };
      else return left;
    }
  }

  private not(): Expression {
    if (!this.take('not')) return this.comparison();
    return { kind: 'unary', operator: 'not', operands: [this.nested(() => this.not())] };
  }

  private comparison(): Expression {
    let left = this.binary(0);
    let chain: Expression | undefined;
    for (let operator = this.takeComparison(); operator; operator = this.takeComparison()) {
      const right = this.binary(0);
      const pair: Expression = { kind: 'compare', operator, operands: [left, right] };
      chain = chain ? { kind: 'logic', operator: 'and', operands: [chain, pair] } : pair;
      left = right;
    }
    return chain ?? left;
  }

  private takeComparison(): Comparison | undefined {
    if (comparisons.has(this.next.text)) return this.advance().text as Comparison;
    if (!this.take('not')) return undefined;
    this.expect('in');
    return 'not in';
  }

  private binary(loosest: number): Expression {
    let left = this.unary();
    for (;;) {
      const level = precedence.get(this.next.text);
      if (level === undefined || level < loosest) return left;
      const operator = this.advance().text as BinaryOperator;
      left = { kind: 'binary', operator, operands: [left, this.binary(level + 1)] };
    }
  }

  private unary(): Expression {
    const sign = this.next.text;
    if (sign === '-' || sign === '+' || sign === '~' || sign === '!') {
      this.advance();
      const operator = sign === '!' ? 'not' : sign;
      return { kind: 'unary', operator, operands: [this.nested(() => this.unary())] };
    }
    let base = this.atom();
    while (this.take('[')) base = { kind: 'index', operands: [base, this.subscript()] };
    if (!this.take('**')) return base;
    return { kind: 'binary', operator: '**', operands: [base, this.nested(() => this.unary())] };
  }

  /** As in Python, `a[1, 2]` has a tuple for its index. */
  private subscript(): Expression {
    const first = this.nested(() => this.choice());
    if (this.take(',')) return { kind: 'list', operands: [first, ...this.items(']')] };
    this.expect(']');
    return first;
  }

  private atom(): Expression {
    if (this.take('(')) {
      const items = this.items(')');
      const isTuple = items.length !== 1 || this.tokens[this.at - 2]!.text === ',';
      return isTuple ? { kind: 'list', operands: items } : items[0]!;
    }
    if (this.take('[')) return this.list();
    if (this.next.kind === 'symbol' || this.next.kind === 'end') this.unexpected('a value');
    const token = this.advance();
    if (token.kind === 'string') return { kind: 'value', value: token.text.slice(1, -1) };
    if (token.kind === 'number') return this.number(token);
    if (this.take('(')) return this.call(token);
    const value = booleans.get(token.text);
    return value === undefined ? { kind: 'name', name: token.text } : { kind: 'value', value };
  }

  private number(token: Token): Expression {
    const value = Number(token.text.replaceAll('_', ''));
    if (!Number.isFinite(value)) this.fail('the number is too large.', token);
    return { kind: 'value', value };
  }

  private call(token: Token): Expression {
    const name = token.text.replace(/^math\./, '');
    const known = functions.get(name);
    if (!known) this.fail(`unknown function "${name}".${didYouMean(name, functions.keys())}`, token);
    const operands = this.items(')');
    if (operands.length < known.least || operands.length > known.most) {
      this.fail(`${name}() cannot take ${operands.length} arguments.`, token);
    }
    return inPairs(name, operands);
  }

  private list(): Expression {
    if (this.take(']')) return { kind: 'list', operands: [] };
    const first = this.nested(() => this.choice());
    const whole = this.next.text === 'for' ? this.comprehension(first) : undefined;
    if (!whole && this.take(',')) return { kind: 'list', operands: [first, ...this.items(']')] };
    this.expect(']');
    return whole ?? { kind: 'list', operands: [first] };
  }

  private items(closing: string): Expression[] {
    const items: Expression[] = [];
    while (this.next.text !== closing) {
      const item = this.nested(() => this.choice());
      items.push(this.next.text === 'for' && closing === ')' ? this.comprehension(item) : item);
      if (!this.take(',')) break;
    }
    this.expect(closing);
    return items;
  }

  private comprehension(item: Expression): Expression {
    const loops: Loop[] = [];
    while (this.take('for')) {
      if (loops.length === spaceLimits.expressionDepth) this.fail(tooDeep, this.next);
      if (this.next.kind !== 'name') this.unexpected('a name');
      const name = this.advance().text;
      this.expect('in');
      const loop: Loop = { name, over: this.nested(() => this.or()), conditions: [] };
      while (this.take('if')) loop.conditions.push(this.nested(() => this.or()));
      loops.push(loop);
    }
    return { kind: 'comprehension', item, loops };
  }

  private nested(parse: () => Expression): Expression {
    if (++this.depth > spaceLimits.expressionDepth) this.fail(tooDeep, this.next);
    const expression = parse();
    this.depth--;
    return expression;
  }

  private get next(): Token {
    return this.tokens[this.at]!;
  }

  private advance(): Token {
    return this.tokens[this.at++]!;
  }

  private take(symbol: string): boolean {
    if (this.next.text !== symbol) return false;
    this.at++;
    return true;
  }

  private expect(symbol: string): void {
    if (!this.take(symbol)) this.unexpected(`"${symbol}"`);
  }

  private unexpected(wanted: string): never {
    const found = this.next.kind === 'end' ? 'the expression ends' : `found "${this.next.text}"`;
    this.fail(`expected ${wanted}, but ${found}.`, this.next);
  }

  private fail(reason: string, token: Token): never {
    throw new ExpressionSyntaxError(reason, this.text, token.column);
  }
}

// Folded in pairs, a space needs to remember only the result so far, not each of the values.
function inPairs(operator: string, operands: Expression[]): Expression {
  const [only] = operands;
  const items = operands.length === 1 && only!.kind === 'list' ? only!.operands : operands;
  if (items.length > 2 && items.length <= mostPairs) {
    if (operator === 'min' || operator === 'max')
      return items.reduce((a, b) => ({ kind: 'call', operator, operands: [a, b] }));
    if (operator === 'sum') {
      return items.reduce((a, b) => ({ kind: 'binary', operator: '+', operands: [a, b] }), {
        kind: 'value',
        value: 0,
      });
    }
  }
  return { kind: 'call', operator, operands };
}

// C's && and || give a truth value, where Python's give an operand.
function truth(operand: Expression): Expression {
  return operand.kind === 'compare' ? operand : { kind: 'call', operator: 'bool', operands: [operand] };
}
