import { type Formula, InputError, LocatedError } from '@tunefarm/plan';
import { evaluate } from '../expression/evaluate.ts';
import { parseExpression } from '../expression/parse.ts';
import { type Result, shorten } from '../expression/syntax.ts';
import type { Scope } from '../types.ts';

/** Like `evaluate`, but an error says where the formula stands in its spec. */
export function evaluateFormula({ text, at }: Formula, scope: Scope): Result {
  try {
    return evaluate(parseExpression(text), scope);
  } catch (error) {
    throw error instanceof InputError
      ? new LocatedError(at, `in "${shorten(text)}", ${error.message}`)
      : error;
  }
}
