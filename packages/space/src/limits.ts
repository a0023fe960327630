/** Each is far above real use. docs/specs.md lists them. */
export const spaceLimits = {
  expressionLength: 20_000,
  expressionDepth: 200,
  /** For a list, a string and a parameter's values. */
  listLength: 100_000,
  /** The list items that one evaluation may touch. */
  evaluationSteps: 5_000_000,
  parameters: 256,
  constraints: 1000,
  cartesian: 1e100,
  /** A step is about one operator applied once. Steps are counted, not timed, so all machines agree. */
  buildSteps: 200_000_000,
} as const;

export class OutOfSteps extends Error {
  override name = 'OutOfSteps';
}

/** Work that may still be done. */
export interface Allowance {
  steps: number;
}

export function spend(allowance: Allowance, steps: number): void {
  allowance.steps -= steps;
  if (allowance.steps < 0) throw new OutOfSteps();
}
