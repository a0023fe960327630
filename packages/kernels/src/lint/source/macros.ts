import { TooComplexError } from '../warnings.ts';
import { type Token, takeBracketed } from './tokens.ts';

export interface Macro {
  parameters?: string[];
  body: Token[];
}

export interface Macros {
  byName: Map<string, Macro>;
  /** How many more tokens expansion may make. */
  allowance: number;
}

interface Expanded extends Token {
  /** The macros that made it, which do not expand again inside themselves. */
  makers?: string[];
}

const mostNesting = 100;

/** From what follows `#define`. */
export function define(macros: Macros, [name, ...rest]: Token[]): void {
  if (!name) return;
  const [open] = rest;
  if (open?.text !== '(' || open.row !== name.row || open.column !== name.column + name.text.length) {
    macros.byName.set(name.text, { body: rest });
    return;
  }
  const stack = rest.toReversed();
  const parameters = takeBracketed(stack).map(([first]) =>
    first?.text === '...' ? '__VA_ARGS__' : (first?.text ?? ''),
  );
  macros.byName.set(name.text, { parameters, body: stack.reverse() });
}

/** A macro's own tokens take the position of its use; those of its arguments keep theirs. */
export function expand(tokens: readonly Expanded[], macros: Macros, nesting = 0): Expanded[] {
  const pending = tokens.toReversed();
  const result: Expanded[] = [];
  for (let token = pending.pop(); token; token = pending.pop()) {
    const macro = token.makers?.includes(token.text) ? undefined : macros.byName.get(token.text);
    if (!macro || (macro.parameters && pending.at(-1)?.text !== '(')) {
      result.push(token);
      continue;
    }
    const makers = [...(token.makers ?? []), token.text];
    const groups = macro.parameters ? takeBracketed(pending) : [];
    const body = substitute(macro, token, groups, (group) => {
      spend(macros, group.length, nesting, token);
      const inner = expand(group, macros, nesting + 1);
      spend(macros, inner.length, nesting, token);
      return inner;
    });
    spend(macros, body.length + 1, makers.length, token);
    for (const { text, row, column, makers: own } of body.reverse())
      pending.push({ text, row, column, makers: own ? [...new Set([...own, ...makers])] : makers });
  }
  return result;
}

function spend(macros: Macros, tokens: number, nesting: number, use: Token): void {
  macros.allowance -= tokens;
  if (macros.allowance < 0 || nesting > mostNesting)
    throw new TooComplexError('The macros expand to too much text, or are nested too deeply.', use);
}

function substitute(
  { parameters = [], body }: Macro,
  { row, column }: Token,
  groups: Expanded[][],
  expanded: (group: Expanded[]) => Expanded[],
): Expanded[] {
  const made = (text: string) => ({ text, row, column });
  const argument = (index: number) =>
    groups
      .slice(index, index === parameters.length - 1 ? undefined : index + 1)
      .flatMap((group) => [made(','), ...group])
      .slice(1);
  const result: Expanded[] = [];
  for (const [at, { text }] of body.entries()) {
    if (text === '##' || text === '#') continue;
    const [before, after] = [body[at - 1]?.text, body[at + 1]?.text];
    const index = parameters.indexOf(text);
    let tokens: Expanded[] = index < 0 ? [made(text)] : argument(index);
    if (before === '#') tokens = [made(JSON.stringify(tokens.map((token) => token.text).join(' ')))];
    else if (index >= 0 && before !== '##' && after !== '##') tokens = expanded(tokens);
    const [first = made(''), ...others] = tokens;
    const pastes = before === '##' && result.at(-1)?.text !== ',';
    const start = pastes ? made((result.pop()?.text ?? '') + first.text) : first;
    if (start.text.length > 10_000) throw new TooComplexError('A macro makes too long a token.', start);
    for (const token of [start, ...others]) result.push(token);
  }
  return result.filter(({ text }) => text !== '');
}
