/** Lines of source. Nested lists are flattened, and `false` stands for a part that is left out. */
export type Code = string | false | readonly Code[];

/** An integer expression. Numbers are folded, so that sizes of 1 and offsets of 0 leave no trace. */
export type Index = string | number;

export function linesOf(code: Code): string[] {
  if (code === false) return [];
  return typeof code === 'string' ? [code] : code.flatMap(linesOf);
}

export function block(head: string, ...body: Code[]): Code {
  const indented = linesOf(body).map((line) => (line === '' ? line : `  ${line}`));
  return [head === '' ? '{' : `${head} {`, indented, '}'];
}

export function loop(name: string, range: { from?: Index; to: Index; by?: number }, ...body: Code[]): Code {
  const { from = 0, to, by = 1 } = range;
  const advance = by === 1 ? `${name}++` : `${name} += ${by}`;
  return block(`for (int ${name} = ${from}; ${name} < ${to}; ${advance})`, body);
}

export function constant(name: string, value: Index): string {
  return `const int ${name} = ${value};`;
}

/** Writes `count` copies of a part, each made from its number. */
export function repeat<T>(count: number, part: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => part(index));
}

export function plus(...terms: Index[]): Index {
  const names = terms.filter((term) => typeof term === 'string');
  const offset = terms.filter((term) => typeof term === 'number').reduce((a, b) => a + b, 0);
  if (names.length === 0) return offset;
  const sum = names.join(' + ');
  return offset === 0 ? sum : `${sum} ${offset < 0 ? '-' : '+'} ${Math.abs(offset)}`;
}

export function times(index: Index, factor: number): Index {
  if (typeof index === 'number') return index * factor;
  return factor === 1 ? index : `${grouped(index)} * ${factor}`;
}

export function quotient(index: Index, divisor: number): Index {
  if (typeof index === 'number') return Math.floor(index / divisor);
  return divisor === 1 ? index : `${grouped(index)} / ${divisor}`;
}

export function remainder(index: Index, divisor: number): Index {
  if (typeof index === 'number') return index % divisor;
  return divisor === 1 ? 0 : `${grouped(index)} % ${divisor}`;
}

function grouped(expression: string): string {
  return /[+-]/.test(expression) ? `(${expression})` : expression;
}
