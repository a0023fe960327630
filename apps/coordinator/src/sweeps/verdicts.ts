import type { TrialResult } from '@tunefarm/plan';

/** A verdict of the coordinator's own, on a trial that no agent reported. */
export function failureWithoutRun(
  outcome: 'compile-error' | 'launch-error' | 'crash',
  message: string,
): TrialResult {
  return { outcome, message, buildLog: '', buildMs: 0, resources: [], sensors: {}, notes: [] };
}

/** A result that passed verification, but whose error is over the limit, is wrong for this search. */
export function withinErrorLimit(result: TrialResult, maxError: number | null): TrialResult {
  if (result.outcome !== 'ok' || maxError === null) return result;
  const { error, buildLog, buildMs, resources, sensors, notes } = result;
  if (error?.scaled === undefined || error.scaled <= maxError) return result;
  const message = `Its error is ${error.scaled.toExponential(2)}, and the limit (--max-error) is ${maxError.toExponential()}.`;
  return { outcome: 'wrong-result', message, error, buildLog, buildMs, resources, sensors, notes };
}
