// Preprocesses as far as is certain for every config and device, and marks the rest as unknown.
import { InputError } from '@tunefarm/plan';
import { evaluate, parseExpression } from '@tunefarm/space';
import { type Line, linesOf, opensBranch } from './lines.ts';
import {
  ExpansionTooLarge,
  expand,
  isIdentifier,
  type Macro,
  parseDefine,
  tokensOf,
  unknownToken,
} from './macros.ts';

/** Stand around the tokens of a branch that may or may not be taken. */
export const doubtOpens = '#if';
export const doubtCloses = '#endif';

export interface Preprocessed {
  tokens: string[];
  /** The text of each #error that is not surely skipped. */
  errors: { text: string; isSure: boolean }[];
  /** Macros from outside that the source surely defines again. */
  overridden: string[];
}

/** Undefined is "perhaps". */
type Truth = boolean | undefined;

interface Branch {
  isTaken: Truth;
  /** Whether this or an earlier branch of the same #if is taken. */
  isSettled: Truth;
}

/** Names that a compiler may define by itself. */
export function isPredefined(name: string): boolean {
  return /^(__|_[A-Z]|cl_|cles_|CL_|CLK_|FP_|M_|POCL_|(FLT|DBL|HALF|U?CHAR|SCHAR|U?SHRT|U?INT|U?LONG)_)/.test(
    name,
  );
}

/** `given` has the macros from outside the source. */
export function preprocess(source: string, given: ReadonlyMap<string, Macro>): Preprocessed {
  const macros = new Map(given);
  const branches: Branch[] = [];
  const result: Preprocessed = { tokens: [], errors: [], overridden: [] };
  const allowance = { tokens: 2_000_000 };
  let pending: string[] = [];

  function expanded(tokens: string[]): string[] {
    try {
      return expand(tokens, macros, allowance);
    } catch (error) {
      if (error instanceof ExpansionTooLarge) return [unknownToken];
      throw error;
    }
  }

  function flush(): void {
    if (pending.length > 0)
      for (const token of expanded(tokensOf(pending.join(' ')))) result.tokens.push(token);
    pending = [];
  }

  function isDefined(name: string): Truth {
    const macro = macros.get(name);
    return macro?.isDoubtful || (!macro && isPredefined(name)) ? undefined : macro !== undefined;
  }

  function test({ directive, rest }: Line): Truth {
    if (directive === 'else') return true;
    const condition = directive?.endsWith('def')
      ? `${directive.endsWith('ndef') ? '!' : ''}defined ${rest}`
      : rest;
    const resolved = condition.replace(/\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))/g, (_all, inner, bare) => {
      const truth = isDefined(inner ?? bare);
      return truth === undefined ? unknownToken : ` ${Number(truth)} `;
    });
    const tokens = expanded(tokensOf(resolved));
    return tokens.some((token) => macros.has(token)) ? undefined : truthOf(tokens);
  }

  function enter(line: Line, earlier: Truth): void {
    const passes = earlier === true || branches.at(-1)?.isTaken === false ? false : test(line);
    const isTaken = passes && earlier === undefined ? undefined : passes;
    branches.push({ isTaken, isSettled: passes === false ? earlier : passes });
    if (isTaken === undefined) result.tokens.push(doubtOpens);
  }

  function leave(): Truth {
    const branch = branches.pop();
    if (branch && branch.isTaken === undefined) result.tokens.push(doubtCloses);
    return branch?.isSettled;
  }

  function obey({ directive, rest }: Line): void {
    const isSure = branches.every(({ isTaken }) => isTaken);
    if (directive === 'error') result.errors.push({ text: rest, isSure });
    if (directive !== 'define' && directive !== 'undef') return;
    const [name, macro] = parseDefine(rest);
    if (isSure && directive === 'define' && given.has(name) && macros.get(name) === given.get(name))
      result.overridden.push(name);
    if (!isSure) macros.set(name, { isDoubtful: true });
    else if (directive === 'define') macros.set(name, macro);
    else macros.delete(name);
  }

  for (const line of linesOf(source)) {
    const isSkipped = branches.at(-1)?.isTaken === false;
    if (line.directive === undefined) {
      if (!isSkipped) pending.push(line.code);
      continue;
    }
    if (line.directive === 'line' || line.directive === 'pragma') continue;
    flush();
    if (opensBranch(line)) enter(line, false);
    else if (line.directive.startsWith('el')) enter(line, leave());
    else if (line.directive === 'endif') leave();
    else if (!isSkipped) obey(line);
  }
  flush();
  return result;
}

// Only where C and our expressions surely agree: one comparison at a time, and no arithmetic.
function truthOf(tokens: string[]): Truth {
  const text = tokens
    .map((token) => (isIdentifier(token) && !isPredefined(token) && token !== 'true' ? '0' : token))
    .join(' ');
  const isPlain = text.split(' ').every((token) => /^(0|[1-9]\d{0,8}|[=!<>]=|[<>!()]|&&|\|\|)$/.test(token));
  const hasChain = text.split(/&&|\|\|/).some((part) => (part.match(/[=!<>]=|[<>]/g) ?? []).length > 1);
  if (!isPlain || hasChain) return undefined;
  try {
    return Boolean(evaluate(parseExpression(text), {}));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
