import type { Lease } from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import * as z from 'zod';
import { appendLine, readLines } from './lines.ts';

const strikeSchema = z.object({ suspect: z.string(), mishap: z.enum(['restart', 'absence']) });
type Strike = z.infer<typeof strikeSchema>;

/** An absence is nearly always the link's fault. Its limit is only there so that a sweep ends. */
const limits = { restart: 3, absence: 10 };

/** What was running each time that the device went down. */
export interface Suspects {
  strike(strike: Strike): void;
  hasStrike(suspect: string): boolean;
  /** Why it is not run again; null while it may be. */
  verdict(suspect: string): string | null;
}

/** Names a lease's variant, or with -1 its reference. By content too, since a new farm uses the same ids again. */
export function suspectOf(lease: Lease, index: number): string {
  return hashJson([lease.searchId, lease.variants[index] ?? lease.workload]).slice(0, 24);
}

export function openSuspects(path: string): Suspects {
  const strikes = readLines(path, strikeSchema);
  return {
    strike(strike) {
      strikes.push(strike);
      try {
        appendLine(path, strike, true);
      } catch {
        // It still counts until the agent ends.
      }
    },
    hasStrike: (suspect) => strikes.some((strike) => strike.suspect === suspect),
    verdict(suspect) {
      const count = (mishap: Strike['mishap']) =>
        strikes.filter((strike) => strike.suspect === suspect && strike.mishap === mishap).length;
      if (count('restart') >= limits.restart)
        return `the device or its agent went down ${limits.restart} times while it ran`;
      if (count('absence') >= limits.absence)
        return `the device dropped out ${limits.absence} times while it ran`;
      return null;
    },
  };
}
