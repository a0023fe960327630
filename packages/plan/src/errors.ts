import { distance } from 'fastest-levenshtein';

/** The user's input is at fault. The message names the cause, and is shown without a stack trace. */
export class InputError extends Error {
  override name = 'InputError';
}

/** ` Did you mean "x"?` for the closest known name, or nothing when none is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  let closest: string | undefined;
  let least = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase()) - swapDiscount(name, candidate);
    if (edits < least) [closest, least] = [candidate, edits];
  }
  return closest === undefined ? '' : ` Did you mean "${closest}"?`;
}

// Two swapped letters are one slip of the fingers, though they count as two edits.
function swapDiscount(a: string, b: string): number {
  return a !== b && [...a].sort().join() === [...b].sort().join() ? 1 : 0;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
