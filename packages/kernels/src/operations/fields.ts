import { didYouMean, InputError, type Problem, type Value } from '@tunefarm/plan';

/** Checks one value of a problem, and gives it in the one form in which it is stored. */
export type Field<T extends Value> = (value: Value, name: string) => T;

/** Indices are 32-bit and signed. The spare bit is room for blocks that reach past an edge. */
const maxElements = 2 ** 30;

export function wholeNumber(least: number): Field<number> {
  return (value, name) => {
    if (typeof value !== 'number' || !Number.isInteger(value) || value < least) {
      throw new InputError(`${name} must be a whole number, ${least} or more, but is ${shown(value)}.`);
    }
    if (value > maxElements) {
      throw new InputError(`${name}=${value} is too large for 32-bit indices: the limit is ${maxElements}.`);
    }
    return value === 0 ? 0 : value; // -0 would not survive JSON.
  };
}

export function wholeNumberUpTo(least: number, most: number): Field<number> {
  return (value, name) => {
    if (typeof value !== 'number' || !Number.isInteger(value) || value < least || value > most) {
      throw new InputError(
        `${name} must be a whole number from ${least} to ${most}, but is ${shown(value)}.`,
      );
    }
    return wholeNumber(least)(value, name);
  };
}

export const flag: Field<boolean> = (value, name) => {
  if (typeof value === 'boolean') return value;
  if (value === 0 || value === 1) return value === 1;
  throw new InputError(`${name} must be true or false, but is ${shown(value)}.`);
};

export function oneOf<const T extends string>(...choices: T[]): Field<T> {
  return (value, name) => {
    const choice = choices.find((choice) => choice.toLowerCase() === String(value).toLowerCase());
    if (choice !== undefined) return choice;
    throw new InputError(`${name} must be ${choices.join(' or ')}, but is ${shown(value)}.`);
  };
}

/** The problem with every field checked, in the order of `fields`. */
export function readFields<P extends Problem>(
  operation: string,
  fields: { [Name in keyof P]: Field<P[Name]> },
  defaults: P,
  given: Problem,
): P {
  const names = Object.keys(fields);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(
      `A ${operation} problem has no "${unknown}".${didYouMean(unknown, names)} It has: ${names.join(', ')}.`,
    );
  }
  const entries = names.map((name) => [name, fields[name]!(given[name] ?? defaults[name]!, name)]);
  return Object.fromEntries(entries) as P;
}

export function checkIndexable(buffers: readonly { name: string; length: number }[]): void {
  for (const { name, length } of buffers) {
    if (length > maxElements) {
      throw new InputError(
        `The problem is too large for 32-bit indices: "${name}" would have ${length} elements, and the limit is ${maxElements}.`,
      );
    }
  }
}

function shown(value: Value): string {
  return typeof value === 'string' ? `"${value}"` : String(value);
}

/** Leaves out the values that go without saying. */
export function withoutImplied(problem: Problem, implied: Problem): Problem {
  return Object.fromEntries(Object.entries(problem).filter(([name, value]) => value !== implied[name]));
}
