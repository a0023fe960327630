import { InputError } from '@tunefarm/plan';
import { type Allowance, spend } from '../limits.ts';
import {
  allowLength,
  binaryOperators,
  finite,
  isTrue,
  order,
  toInteger,
  toList,
  toNumber,
} from './operators.ts';
import type { Result } from './syntax.ts';

interface Builtin {
  /** The fewest and the most arguments. */
  least: number;
  most: number;
  apply(values: Result[], allowance: Allowance): Result;
}

function ofOne(apply: (value: Result) => Result): Builtin {
  return { least: 1, most: 1, apply: (values) => apply(values[0]!) };
}

function ofNumber(apply: (value: number) => number): Builtin {
  return ofOne((value) => finite(apply(toNumber(value))));
}

function ofList(apply: (list: readonly Result[]) => Result): Builtin {
  return {
    least: 1,
    most: 1,
    apply(values, allowance) {
      const list = toList(values[0]!);
      spend(allowance, list.length);
      return apply(list);
    },
  };
}

function extreme(sign: 1 | -1): Builtin {
  return {
    least: 1,
    most: Number.POSITIVE_INFINITY,
    apply(values, allowance) {
      const list = values.length === 1 ? toList(values[0]!) : values;
      if (list.length === 0) throw new InputError('an empty list has no min or max.');
      spend(allowance, list.length);
      return list.reduce((best, item) => (sign * order(item, best, allowance) > 0 ? item : best));
    },
  };
}

function range(values: Result[], allowance: Allowance): Result {
  const [start = 0, stop = 0, step = 1] = (values.length === 1 ? [0, ...values] : values).map(toInteger);
  if (step === 0) throw new InputError('the step of a range cannot be 0.');
  const length = Math.max(0, Math.ceil((stop - start) / step));
  allowLength(length, allowance);
  return Array.from({ length }, (_, index) => start + index * step);
}

function roundHalfToEven(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

export const functions: ReadonlyMap<string, Builtin> = new Map([
  ['min', extreme(-1)],
  ['max', extreme(1)],
  ['abs', ofNumber(Math.abs)],
  ['ceil', ofNumber(Math.ceil)],
  ['floor', ofNumber(Math.floor)],
  ['round', ofNumber(roundHalfToEven)],
  ['log2', ofNumber(Math.log2)],
  ['sqrt', ofNumber(Math.sqrt)],
  ['int', ofNumber(Math.trunc)],
  ['float', ofNumber((value) => value)],
  ['bool', ofOne(isTrue)],
  ['pow', { least: 2, most: 2, apply: ([a, b], allowance) => binaryOperators['**'](a!, b!, allowance) }],
  ['range', { least: 1, most: 3, apply: range }],
  ['list', ofOne(toList)],
  ['len', ofOne((value) => (typeof value === 'string' ? value : toList(value)).length)],
  ['sum', ofList((list) => finite(list.reduce<number>((sum, item) => sum + toNumber(item), 0)))],
  ['all', ofList((list) => list.every(isTrue))],
  ['any', ofList((list) => list.some(isTrue))],
]);
