import type { Outcome, Value } from '@tunefarm/plan';

/** A config that its tuner ruled out was never run, so it is no trial. */
export type Verdict = Outcome | 'pruned';

export const prunedReason = 'ruled out by a constraint, and never run';

// The words of T4, of Kernel Tuner and of our own outcomes, in lower case and without punctuation.
const verdicts: [RegExp, Verdict][] = [
  [/^(ok(ay)?|correct|valid|success(ful)?|succeeded|pass(ed)?|done|completed?|true|yes)$/, 'ok'],
  [/^(constraints?|invalid(config)?|pruned|skipped)$/, 'pruned'],
  [/^(compil|build)/, 'compile-error'],
  [/^(correctness|wrong|incorrect|mismatch)/, 'wrong-result'],
  [/^(timed?out|hang)/, 'timeout'],
  [/^(crash|segfault)/, 'crash'],
  [/^(runtime|launch|error|fail|false$|no$)/, 'launch-error'],
];

export function verdictOf(word: string): Verdict | undefined {
  const plain = word.toLowerCase().replace(/[^a-z]/g, '');
  return verdicts.find(([pattern]) => pattern.test(plain))?.[1];
}

// Published T4 files spell it "miliseconds".
const units: [RegExp, number][] = [
  [/^(ns|nsec|nanoseconds?)$/, 1e-6],
  [/^([uµμ]s|usec|microseconds?)$/, 1e-3],
  [/^(ms|msec|mill?iseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1e3],
];

export function millisecondsPer(unit: string): number | undefined {
  return units.find(([pattern]) => pattern.test(unit.trim().toLowerCase()))?.[1];
}

/** Old versions of Kernel Tuner give a failed config this time. */
const failureMark = 1e20;
/** Far below any timer's step. Speeds are reciprocals of times, and must stay finite. */
const shortestTime = 1e-12;

export function isTime(value: unknown): value is number {
  return typeof value === 'number' && value >= shortestTime && value < failureMark;
}

export function meanTime(samples: number[] | undefined): number | undefined {
  return samples && samples.reduce((sum, sample) => sum + sample, 0) / samples.length;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Python tuners allow any object as a value. Here it becomes its JSON text. */
export function toValue(value: unknown): Value {
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  const isPlain = typeof value === 'number' || typeof value === 'string' || typeof value === 'boolean';
  return isPlain ? value : JSON.stringify(value);
}
