import {
  byteSize,
  type Formula,
  formatValues,
  LocatedError,
  type PlanBuffer,
  type PlanImage,
  type SpecMemory,
  specLimits,
  storedLanes,
} from '@tunefarm/plan';
import { evaluateFormula, namesIn, parseExpression, type Scope } from '@tunefarm/space';

/** `"n / WG" is 2.5 with n=5, WG=2`. */
export function explain(formula: Formula, result: unknown, scope: Scope): string {
  const names = namesIn(parseExpression(formula.text));
  const values = formatValues(Object.fromEntries(names.map((name) => [name, scope[name]!])), ', ');
  const shown = Array.isArray(result) ? 'a list' : JSON.stringify(result);
  return `"${formula.text}" is ${shown}${values && ` with ${values}`}`;
}

export function numberOf(formula: Formula, scope: Scope, what: string): number {
  const result = evaluateFormula(formula, scope);
  if (typeof result === 'number' || typeof result === 'boolean') return Number(result);
  throw new LocatedError(formula.at, `${what} must be a number, but ${explain(formula, result, scope)}.`);
}

/** A whole number from 1 to `most`. */
export function countOf(formula: Formula, scope: Scope, what: string, most: number): number {
  const count = numberOf(formula, scope, what);
  function refuse(rule: string, advice = ''): never {
    throw new LocatedError(
      formula.at,
      `${what} must be ${rule}, but ${explain(formula, count, scope)}.${advice}`,
    );
  }
  if (count > most) refuse(`within the limit of ${most}`);
  if (count <= 0) refuse('at least 1', ' Change it, or add a constraint that prunes such configs.');
  if (!Number.isInteger(count)) {
    refuse('a whole number', ' Round it with // or ceil(), or add a constraint that makes it divide.');
  }
  return count;
}

export function memoryOf(argument: SpecMemory, scope: Scope): PlanBuffer | PlanImage {
  const { name, role, type, lanes } = argument;
  const isPadded = lanes === 3 && (role === 'output' || role === 'inout');
  const extent = (size: Formula) => countOf(size, scope, `the size of "${name}"`, Number.MAX_VALUE);
  const memory: PlanBuffer | PlanImage =
    argument.kind === 'buffer'
      ? {
          name,
          role,
          type,
          length: extent(argument.size) * storedLanes(lanes),
          ...(isPadded ? { padded: true } : {}),
        }
      : {
          name,
          role,
          type,
          ...(argument.normalized ? { normalized: true } : {}),
          channels: lanes as PlanImage['channels'],
          size: argument.size.map(extent),
        };
  if (byteSize(memory) > specLimits.bufferBytes) {
    const gibibytes = (bytes: number) => `${Number((bytes / 2 ** 30).toPrecision(4))} GiB`;
    const reason = `"${name}" is too large: its size is ${gibibytes(byteSize(memory))}, and the limit is ${gibibytes(specLimits.bufferBytes)}.`;
    throw new LocatedError(argument.at, reason);
  }
  return memory;
}
