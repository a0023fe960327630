import type { Code } from './code.ts';

/** A body that is written statement by statement, for generators that build long formulas out of parts. */
export interface Scope {
  /** Names an expression. Asked for the same one again, it gives the same name and writes nothing. */
  value(type: string, hint: string, expression: string): string;
  /** Declares something that later statements change. */
  variable(type: string, hint: string, initial: string): string;
  add(...code: Code[]): void;
  /** The statements that `write` makes, for the caller to put in a block. Its names end with it. */
  inner(write: () => void): Code;
}

export function writeScope(write: (scope: Scope) => void): Code {
  const uses = new Map<string, number>();
  let known = new Map<string, string>();
  let lines: Code[] = [];

  function declare(type: string, hint: string, expression: string): string {
    const count = uses.get(hint) ?? 0;
    uses.set(hint, count + 1);
    lines.push(`${type} ${hint}${count} = ${expression};`);
    return `${hint}${count}`;
  }

  write({
    value(type, hint, expression) {
      if (/^\w+$/.test(expression)) return expression;
      const key = `${type} ${expression}`;
      if (!known.has(key)) known.set(key, declare(`const ${type}`, hint, expression));
      return known.get(key)!;
    },
    variable: declare,
    add: (...code) => void lines.push(code),
    inner(writeInner) {
      const outer = { known, lines };
      [known, lines] = [new Map(known), []];
      writeInner();
      const written = lines;
      ({ known, lines } = outer);
      return written;
    },
  });
  return lines;
}
