import type { TrialResult } from '@tunefarm/plan';

/** A verdict of the coordinator's own, on a trial that no agent reported. */
export function failureWithoutRun(outcome: 'launch-error' | 'crash', message: string): TrialResult {
  return { outcome, message, buildLog: '', buildMs: 0, resources: [], sensors: {}, notes: [] };
}
