import { InputError } from '@tunefarm/plan';
import { type Allowance, spaceLimits, spend } from '../limits.ts';
import { type BinaryOperator, type Comparison, type Result, shorten } from './syntax.ts';

/** Arithmetic with no answer, such as a division by zero. In a constraint it prunes the config. */
export class NoValueError extends InputError {
  override name = 'NoValueError';
}

// Made once: a space may meet them a million times, and a stack trace is slow to take.
const divisionByZero = new NoValueError('it divides by zero.');
const notFinite = new NoValueError('it gives no finite number.');
const outOfRange = new NoValueError('an index is out of range.');

export function isList(result: Result): result is readonly Result[] {
  return typeof result === 'object';
}

export function isTrue(result: Result): boolean {
  return typeof result === 'object' ? result.length > 0 : Boolean(result);
}

function describe(result: Result): string {
  return isList(result) ? 'a list' : shorten(JSON.stringify(result));
}

export function toNumber(result: Result): number {
  if (typeof result === 'number') return result;
  if (typeof result === 'boolean') return result ? 1 : 0;
  throw new InputError(`expected a number, but got ${describe(result)}.`);
}

export function toInteger(result: Result): number {
  const number = toNumber(result);
  if (!Number.isInteger(number)) throw new InputError(`expected a whole number, but got ${number}.`);
  return number;
}

export function toList(result: Result): readonly Result[] {
  if (isList(result)) return result;
  throw new InputError(`expected a list, but got ${describe(result)}.`);
}

/** Adding zero turns -0, which Python's integers lack, into 0. */
export function finite(number: number): number {
  if (!Number.isFinite(number)) throw notFinite;
  return number + 0;
}

export function allowLength(length: number, allowance: Allowance): void {
  if (length > spaceLimits.listLength) {
    throw new InputError(`it makes ${length} values, and the limit is ${spaceLimits.listLength}.`);
  }
  spend(allowance, length);
}

export function itemAt(list: Result, index: Result): Result {
  const item = toList(list).at(toInteger(index));
  if (item === undefined) throw outOfRange;
  return item;
}

function nonZero(divisor: Result): number {
  const number = toNumber(divisor);
  if (number === 0) throw divisionByZero;
  return number;
}

function modulo(a: number, b: number): number {
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest + 0;
}

// Not floor(a / b): 1 // 0.1 is 9, because 0.1 is a little more than a tenth.
function floorDivide(a: number, b: number): number {
  const rest = a % b;
  const quotient = (a - rest) / b - (rest !== 0 && rest < 0 !== b < 0 ? 1 : 0);
  const floor = Math.floor(quotient);
  return finite(quotient - floor > 0.5 ? floor + 1 : floor);
}

// V8's pow can be one bit off, which would make 10 ** -4 differ from 1e-4.
function power(base: number, exponent: number): number {
  if (base === 0 && exponent < 0) throw divisionByZero;
  const rough = finite(base ** exponent);
  if (!Number.isInteger(base) || !Number.isInteger(exponent) || Math.abs(exponent) > 1024) return rough;
  if (exponent >= 0)
    return rough < 2 ** 40 && rough > -(2 ** 40)
      ? Math.round(rough)
      : Number(BigInt(base) ** BigInt(exponent));
  return rough === 0 ? 0 : 1 / Number(BigInt(base) ** BigInt(-exponent));
}

function add(a: Result, b: Result, allowance: Allowance): Result {
  if (typeof a === 'number' && typeof b === 'number') return finite(a + b);
  if (typeof a === 'string' && typeof b === 'string') {
    allowLength(a.length + b.length, allowance);
    return a + b;
  }
  if (!isList(a)) return finite(toNumber(a) + toNumber(b));
  allowLength(a.length + toList(b).length, allowance);
  return [...a, ...toList(b)];
}

function multiply(a: Result, b: Result, allowance: Allowance): Result {
  if (!isList(a)) return isList(b) ? multiply(b, toNumber(a), allowance) : finite(toNumber(a) * toNumber(b));
  const length = a.length * Math.max(0, toInteger(b));
  allowLength(length, allowance);
  return Array.from({ length }, (_, index) => a[index % a.length]!);
}

function shiftFactor(count: Result): number {
  const bits = toInteger(count);
  if (bits < 0) throw notFinite;
  return 2 ** Math.min(bits, 1023);
}

const bits = (result: Result) => BigInt(toInteger(result));

type Operator<T> = (a: Result, b: Result, allowance: Allowance) => T;

export const binaryOperators: Record<BinaryOperator, Operator<Result>> = {
  '+': add,
  '-': (a, b) => finite(toNumber(a) - toNumber(b)),
  '*': multiply,
  '/': (a, b) => finite(toNumber(a) / nonZero(b)),
  '//': (a, b) => floorDivide(toNumber(a), nonZero(b)),
  '%': (a, b) => modulo(toNumber(a), nonZero(b)),
  '**': (a, b) => power(toNumber(a), toNumber(b)),
  '<<': (a, b) => finite(toInteger(a) * shiftFactor(b)),
  '>>': (a, b) => Math.floor(toInteger(a) / shiftFactor(b)),
  '&': (a, b) => Number(bits(a) & bits(b)),
  '|': (a, b) => Number(bits(a) | bits(b)),
  '^': (a, b) => Number(bits(a) ^ bits(b)),
};

function equal(a: Result, b: Result, allowance: Allowance): boolean {
  if (a === b) return true;
  if (typeof a === 'string' || typeof b === 'string') return false;
  if (!isList(a) || !isList(b)) return !isList(a) && !isList(b) && toNumber(a) === toNumber(b);
  spend(allowance, a.length);
  return a.length === b.length && a.every((item, index) => equal(item, b[index]!, allowance));
}

/** Negative when `a` comes first. */
export function order(a: Result, b: Result, allowance: Allowance): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : Number(a > b);
  if (!isList(a) || !isList(b)) return toNumber(a) - toNumber(b);
  spend(allowance, a.length);
  const first = a.findIndex((item, index) => index >= b.length || !equal(item, b[index]!, allowance));
  return first < 0 || first >= b.length ? a.length - b.length : order(a[first]!, b[first]!, allowance);
}

function isIn(item: Result, whole: Result, allowance: Allowance): boolean {
  if (typeof item === 'string' && typeof whole === 'string') return whole.includes(item);
  const list = toList(whole);
  spend(allowance, list.length);
  return list.some((other) => equal(item, other, allowance));
}

export const comparisons: Record<Comparison, Operator<boolean>> = {
  '==': equal,
  '!=': (a, b, allowance) => !equal(a, b, allowance),
  '<': (a, b, allowance) => order(a, b, allowance) < 0,
  '<=': (a, b, allowance) => order(a, b, allowance) <= 0,
  '>': (a, b, allowance) => order(a, b, allowance) > 0,
  '>=': (a, b, allowance) => order(a, b, allowance) >= 0,
  in: isIn,
  'not in': (a, b, allowance) => !isIn(a, b, allowance),
};
