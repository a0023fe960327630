import type { Index } from './indices.ts';

/** Lines of source. Nested lists are flattened, and `false` stands for a part that is left out. */
export type Code = string | false | readonly Code[];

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
