import {
  type ElementType,
  elementBytes,
  type Formula,
  isFloating,
  LocatedError,
  type SpecArgument,
  storedLanes,
} from '@tunefarm/plan';
import type { Scope } from '@tunefarm/space';
import { explain, numberOf } from './sizes.ts';

type Scalar = Extract<SpecArgument, { kind: 'scalar' }>;

/** One value for each lane that the type takes room for. */
export function laneValues({ name, type, lanes, values }: Scalar, scope: Scope): (number | string)[] {
  const given = values.map((formula) => laneValue(formula, type, `the value of "${name}"`, scope));
  return Array.from({ length: storedLanes(lanes) }, (_, lane) =>
    lane < lanes ? given[lane % given.length]! : 0,
  );
}

function laneValue(formula: Formula, type: ElementType, what: string, scope: Scope): number | string {
  const number = numberOf(formula, scope, what);
  const refusal = (rule: string) =>
    new LocatedError(formula.at, `${what} must ${rule}, but ${explain(formula, number, scope)}.`);
  if (isFloating(type)) {
    const overflows =
      type === 'half' ? Math.abs(number) >= 65520 : type === 'float' && !Number.isFinite(Math.fround(number));
    if (overflows) throw refusal(`fit the type ${type}`);
    return number;
  }
  if (!Number.isInteger(number)) throw refusal(`be a whole number, as its type is ${type}`);
  // Expressions are worked out in doubles, so only a plain literal keeps all of its 64 bits.
  const isLiteral = /^(-?\d+|0x[\da-f]+)$/i.test(formula.text);
  if (!isLiteral && !Number.isSafeInteger(number))
    throw refusal('be written as a plain number when past 2**53');
  const exact = BigInt(isLiteral ? formula.text : number);
  const wrap = type.startsWith('u') ? BigInt.asUintN : BigInt.asIntN;
  if (wrap(8 * elementBytes[type], exact) !== exact) throw refusal(`fit the type ${type}`);
  return Number.isSafeInteger(number) ? number : String(exact);
}
