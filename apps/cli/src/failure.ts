import { RefusedError } from '@tunefarm/agent';
import { InputError, messageOf } from '@tunefarm/plan';
import { printable } from './print/text.ts';

/** Prints an error, and returns the exit status: 2 for bad input, 1 for the rest. */
export function reportFailure(error: unknown): number {
  console.error(`Error: ${printable(messageOf(error))}`);
  const isBug = error instanceof TypeError || error instanceof ReferenceError || error instanceof RangeError;
  if (isBug || process.env.TUNEFARM_DEBUG) console.error(error);
  return error instanceof InputError || error instanceof RefusedError ? 2 : 1;
}
