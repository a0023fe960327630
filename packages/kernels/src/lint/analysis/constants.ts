import { maskOpenCl } from '../source/mask.ts';
import type { Parse } from '../source/parser.ts';
import { type Token, tokensAt } from '../source/tokens.ts';
import { child, descendants, firstWord, type Node } from '../source/tree.ts';
import { textStart } from '../warnings.ts';
import { isInteger, type NumberType, numberType } from './types.ts';

export function readLiteral(text: string): { type: NumberType; value: number } {
  if (text.startsWith("'"))
    return { type: numberType('int'), value: text.length === 3 ? text.charCodeAt(1) : Number.NaN };
  if (/^0x/i.test(text) ? /p/i.test(text) : /[.e]/i.test(text)) {
    const element = /f$/i.test(text) ? 'float' : /h$/i.test(text) ? 'half' : 'double';
    return { type: numberType(element), value: Number(text.replace(/[fhl]$/i, '')) };
  }
  const value = Number(text.replace(/[ul]+$/i, '').replace(/^0(?=\d)/, '0o'));
  return { type: numberType(/l/i.test(text) || value >= 2 ** 32 ? 'long' : 'int'), value };
}

const bitwise = (operate: (a: bigint, b: bigint) => bigint) => (a: number, b: number) =>
  Number.isInteger(a) && Number.isInteger(b) ? Number(operate(BigInt(a), BigInt(b))) : Number.NaN;

const operators: Record<string, (a: number, b: number) => number | boolean> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '<<': (a, b) => a * 2 ** b,
  '>>': (a, b) => Math.floor(a / 2 ** b),
  '&': bitwise((a, b) => a & b),
  '|': bitwise((a, b) => a | b),
  '^': bitwise((a, b) => a ^ b),
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '&&': (a, b) => a !== 0 && b !== 0,
  '||': (a, b) => a !== 0 || b !== 0,
};

/** Not finite where the result is not known. */
export function operate(operator: string, a: number, b: number, asIntegers: boolean): number {
  const result = Number(operators[operator]?.(a, b));
  return asIntegers ? Math.trunc(result) : result;
}

/** Each unary operator as a binary one with this left operand. */
export const unaryAsBinary: Record<string, [left: number, operator: string]> = {
  '-': [0, '-'],
  '+': [0, '+'],
  '!': [0, '=='],
  '~': [-1, '-'],
};

function fold(node: Node): number {
  const [first = Number.NaN, second = Number.NaN, third = Number.NaN] = node.children.map(fold);
  const operator = node.operator?.text ?? '';
  switch (node.type) {
    case 'number_literal': {
      const { type, value } = readLiteral(firstWord(node).text);
      return isInteger(type) ? value : Number.NaN;
    }
    case 'parenthesized_expression':
      return first;
    case 'unary_expression': {
      const [left, binary] = unaryAsBinary[operator]!;
      return Number.isFinite(first) ? operate(binary, left, first, true) : first;
    }
    case 'conditional_expression':
      return Number.isFinite(first) ? (first ? second : third) : first;
    case 'binary_expression':
      if (operator === '&&' && first === 0) return 0;
      if (operator === '||' && Number.isFinite(first) && first !== 0) return 1;
      return Number.isFinite(first + second) ? operate(operator, first, second, true) : Number.NaN;
    default:
      return Number.NaN;
  }
}

const mostTokens = 2000;

/** The value of an integer expression that has no names in it, as after `#if` or in an attribute. */
export function constantOf(tokens: readonly Token[], parse: Parse): number | undefined {
  if (tokens.length > mostTokens) return undefined;
  const words = maskOpenCl([...tokensAt('int x =', textStart), ...tokens, ...tokensAt(';', textStart)]);
  const nodes = [...descendants(parse(words))];
  const declarator = nodes.find(({ type }) => type === 'init_declarator');
  if (!declarator || nodes.some(({ type }) => type === 'ERROR')) return undefined;
  const value = fold(child(declarator, 'value')!);
  return Number.isFinite(value) ? value : undefined;
}
