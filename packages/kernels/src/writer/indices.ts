/** An integer expression. Numbers are folded, so that sizes of 1 and offsets of 0 leave no trace. */
export type Index = string | number | OffsetIndex;

/** An expression whose constant part is kept apart, so that a dialect can leave it to the load instruction. */
export interface OffsetIndex {
  base: string;
  offset: number;
  toString(): string;
}

export function split(index: Index): { base?: string; offset: number } {
  if (typeof index === 'number') return { offset: index };
  return typeof index === 'string' ? { base: index, offset: 0 } : index;
}

export function plus(...terms: Index[]): Index {
  const parts = terms.map(split);
  const bases = parts.flatMap((part) => part.base ?? []);
  const offset = parts.reduce((sum, part) => sum + part.offset, 0);
  if (bases.length === 0) return offset;
  const base = bases.join(' + ');
  if (offset === 0) return base;
  return { base, offset, toString: () => `${base} ${offset < 0 ? '-' : '+'} ${Math.abs(offset)}` };
}

export function times(index: Index, factor: number): Index {
  if (factor === 1) return index;
  const { base, offset } = split(index);
  return plus(base === undefined ? 0 : `${grouped(base)} * ${factor}`, offset * factor);
}

export function quotient(index: Index, divisor: number): Index {
  if (typeof index === 'number') return Math.floor(index / divisor);
  return divisor === 1 ? index : `${grouped(index)} / ${divisor}`;
}

export function remainder(index: Index, divisor: number): Index {
  if (typeof index === 'number') return index % divisor;
  return divisor === 1 ? 0 : `${grouped(index)} % ${divisor}`;
}

/** In brackets, where it is a sum. */
export function grouped(index: Index): string {
  return /[+-]/.test(String(index)) ? `(${index})` : String(index);
}
