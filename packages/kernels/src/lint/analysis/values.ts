// What is known of an expression without running it.
import { operate } from './constants.ts';
import type { Access, Call, Operation, Variable } from './facts.ts';
import { bytesOf, commonType, intType, isInteger, lanesOf, type Type, withLanes } from './types.ts';

/**
 * How widely a value varies. `unrolled` is constant once the short loops round it are unrolled, `launch` is one
 * value for a whole launch, `group` is the same for a group's items at any moment, `item` follows from the
 * item's ids, and `data` from what the item has read.
 */
const spreads = ['constant', 'unrolled', 'launch', 'group', 'item', 'data'] as const;
export type Spread = (typeof spreads)[number];

export interface Value {
  type: Type;
  spread: Spread;
  /** How many loops deep the innermost one is that changes it. */
  depth: number;
  /** From one item to the next along axis 0: Infinity for a multiple of a run-time size, NaN where unknown. */
  stride: number;
  /** It equals `offset` plus each symbol times its factor. A pointer counts in bytes from its `base`. */
  terms: ReadonlyMap<string, number>;
  offset: number;
  base?: Variable;
  origin?: Operation | Call | Access;
}

export function widest(a: Spread, b: Spread): Spread {
  const [low, high] = spreads.indexOf(a) < spreads.indexOf(b) ? [a, b] : [b, a];
  return low === 'unrolled' && high === 'launch' ? 'group' : high;
}

export const isFolded = ({ spread }: Value) => spread === 'constant' || spread === 'unrolled';
export const isPerItem = ({ spread }: Value) => spread === 'item' || spread === 'data';

export function known({ type, terms, offset }: Value): number | undefined {
  return type.kind === 'number' && terms.size === 0 ? offset : undefined;
}

export function isPowerOfTwo(value: Value): boolean {
  return Number.isInteger(Math.log2(Math.abs(known(value) ?? 0)));
}

let symbols = 0;
export const newSymbol = () => `#${symbols++}`;

export function opaque(type: Type, spread: Spread, symbol = newSymbol()): Value {
  const stride = spread === 'item' || spread === 'data' ? Number.NaN : 0;
  return { type, spread, depth: 0, stride, terms: new Map([[symbol, 1]]), offset: 0 };
}

export function constant(type: Type, offset: number): Value {
  if (!Number.isFinite(offset)) return opaque(type, 'constant');
  return { type, spread: 'constant', depth: 0, stride: 0, terms: new Map(), offset };
}

/** Equal for two values that differ at most in their offsets. */
export const termsKey = ({ terms }: Value) => [...terms].sort().join(' ');
export const isSame = (a: Value, b: Value) => a.offset === b.offset && termsKey(a) === termsKey(b);

/** Some function of the operands. With a `name`, equal operands give an equal value. */
export function derived(type: Type, operands: readonly Value[], name?: string): Value {
  const key = name && `${name}(${operands.map((each) => `${termsKey(each)}+${each.offset}`).join(';')})`;
  const spread = operands.reduce<Spread>((sum, each) => widest(sum, each.spread), 'constant');
  return {
    ...opaque(type, spread, key && key.length < 200 ? key : undefined),
    depth: operands.reduce((most, each) => Math.max(most, each.depth), 0),
    stride: operands.every(({ stride }) => stride === 0) ? 0 : Number.NaN,
  };
}

const mostTerms = 16;

/** a + b × factor. */
export function addScaled(type: Type, a: Value, b: Value, factor: number): Value {
  const whole = { ...derived(type, [a, b]), base: a.base };
  if (!Number.isFinite(factor)) return whole;
  const terms = new Map(a.terms);
  for (const [symbol, times] of b.terms) {
    const total = (terms.get(symbol) ?? 0) + times * factor;
    if (total === 0) terms.delete(symbol);
    else terms.set(symbol, total);
  }
  const offset = a.offset + b.offset * factor;
  if (terms.size === 0 && type.kind === 'number') return constant(type, offset);
  const stride = a.stride + b.stride * factor;
  return terms.size > mostTerms ? { ...whole, stride } : { ...whole, stride, terms, offset };
}

function multiply(type: Type, a: Value, b: Value): Value {
  const [varying, factor] =
    known(a) === undefined && (known(b) !== undefined || b.stride === 0) ? [a, b] : [b, a];
  const times = known(factor);
  if (times !== undefined) return addScaled(type, constant(type, 0), varying, times);
  const product = derived(type, [a, b], '*');
  const isBySize = factor.spread === 'launch' && Math.abs(varying.stride) > 0;
  return isBySize ? { ...product, stride: Number.POSITIVE_INFINITY } : product;
}

export function binary(operator: string, a: Value, b: Value): Value {
  const sign = operator === '+' ? 1 : operator === '-' ? -1 : 0;
  if (operator === '+' && b.type.kind === 'pointer' && a.type.kind !== 'pointer') return binary('+', b, a);
  if (sign !== 0 && a.type.kind === 'pointer') {
    if (b.type.kind === 'pointer') return derived(intType, [a, b]);
    return addScaled({ ...a.type, length: undefined }, a, b, sign * bytesOf(a.type.to));
  }
  const common = commonType(a.type, b.type);
  const type = /^([<>]=?|[=!]=|&&|\|\|)$/.test(operator) ? withLanes(intType, lanesOf(common)) : common;
  const [left, right] = [known(a), known(b)];
  if (left !== undefined && right !== undefined)
    return constant(type, operate(operator, left, right, isInteger(type)));
  if (operator === '&&' && (left === 0 || right === 0)) return constant(type, 0);
  if (operator === '||' && (left || right)) return constant(type, 1);
  if (!isInteger(common)) return derived(type, [a, b]);
  if (sign !== 0) return addScaled(type, a, b, sign);
  if (operator === '*') return multiply(type, a, b);
  if (operator === '<<' && right !== undefined) return multiply(type, a, constant(type, 2 ** right));
  return derived(type, [a, b], operator);
}

/** As by a cast or an assignment. A pointer whose type names no address space keeps the one it had. */
export function converted(value: Value, type: Type): Value {
  if (type.kind === 'pointer') {
    const space = type.space ?? (value.type.kind === 'pointer' ? value.type.space : undefined);
    return { ...value, type: { ...type, space } };
  }
  const number = known(value);
  if (number !== undefined) return constant(type, isInteger(type) ? Math.trunc(number) : number);
  return { ...value, type };
}
