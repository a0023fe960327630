import type { Timing } from '@tunefarm/bundle';

export type Verdict = 'ok' | 'slower' | 'failed' | 'no-plan';

/**
 * `promised` is null for a fallback, whose time nobody has claimed. Noise must not fail a build, so a plan is
 * slower only where its whole interval lies beyond the old one and the tolerance.
 */
export function judge(promised: Timing | null, found: Timing | null, tolerance: number): Verdict {
  if (!found) return 'failed';
  return promised && found.lowMs > promised.highMs * (1 + tolerance) ? 'slower' : 'ok';
}
