// How code may use what data_layout declares.
import type { Datum } from './declarations.ts';
import type { UserFunction } from './functions.ts';
import { closingOf, refusal, type Token } from './tokens.ts';

const isStep = (token: Token | undefined) => token?.text === '++' || token?.text === '--';

function usesOf(tokens: readonly Token[], layout: readonly Datum[]): { at: number; datum: Datum }[] {
  const data = new Map(layout.map((datum) => [datum.name.text, datum]));
  return tokens.flatMap(({ text }, at) =>
    data.has(text) && tokens[at - 1]?.text !== '.' ? [{ at, datum: data.get(text)! }] : [],
  );
}

function isWritten(tokens: readonly Token[], at: number): boolean {
  let after = at + 1;
  if (tokens[after]?.text === '[') after = Math.max(after, closingOf(tokens, after)) + 1;
  if (tokens[after]?.text === '.') after += 2;
  return (
    /^([-+*/%&|^]|<<|>>)?=$/.test(tokens[after]?.text ?? '') ||
    isStep(tokens[after]) ||
    isStep(tokens[at - 1]) ||
    tokens[at - 2]?.text === 'atomic_add'
  );
}

export function checkBodyAccess(
  body: readonly Token[],
  layout: readonly Datum[],
  types: ReadonlySet<string>,
): void {
  for (const { at, datum } of usesOf(body, layout)) {
    const token = body[at]!;
    const { text } = token;
    if (types.has(body[at - 1]?.text ?? ''))
      throw refusal(token, `"${text}" is in data_layout already. Give this variable another name.`);
    if (datum.tag === 'in' && isWritten(body, at)) {
      const advice = datum.extents.length > 0 ? 'Tag it inout.' : 'Copy it into a variable.';
      throw refusal(token, `"${text}" is tagged in, so it cannot be written. ${advice}`);
    }
    // A macro may be given an array by name.
    if (datum.extents.length > 0 && !/^[[,)]$/.test(body[at + 1]?.text ?? ''))
      throw refusal(token, `the array "${text}" needs an index, as pointers are not portable.`);
  }
}

/** Only in GLSL would a function see the kernel's data. */
export function checkFunctionAccess(
  { tokens }: UserFunction,
  layout: readonly Datum[],
  types: ReadonlySet<string>,
): void {
  const own = new Set<Datum>();
  for (const { at, datum } of usesOf(tokens, layout)) {
    const before = tokens[at - 1]!.text;
    if (types.has(before) || (before === ',' && /^[=;]$/.test(tokens[at + 1]!.text))) own.add(datum);
    if (own.has(datum)) continue;
    throw refusal(tokens[at]!, `only kernel_body sees "${datum.name.text}". Pass its value, or use a macro.`);
  }
}

/** A return that the other items of its group may wait for in vain. */
export function returnBeforeBarrier(body: readonly Token[]): Token | undefined {
  const last = body.findLastIndex(({ text }) => text === 'barrier');
  return body.slice(0, last + 1).find(({ text }) => text === 'return');
}
