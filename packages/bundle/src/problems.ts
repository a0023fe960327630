import { BundleError } from './errors.ts';
import type { BundleOperation } from './format.ts';
import type { Problem } from './plan.ts';

export function completeProblem({ name, defaults }: BundleOperation, given: Partial<Problem>): Problem {
  const known = Object.keys(defaults);
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [key, value] of stated) {
    const type = typeof defaults[key];
    if (!known.includes(key)) {
      throw new BundleError('bad-request', `A ${name} problem has no "${key}". It has: ${known.join(', ')}.`);
    }
    if (typeof value !== type || (type === 'number' && !Number.isFinite(value))) {
      throw new BundleError(
        'bad-request',
        `The problem's "${key}" must be a ${type}, but is the ${typeof value} ${value}.`,
      );
    }
  }
  return { ...defaults, ...(Object.fromEntries(stated) as Problem) };
}

export function differOnlyIn(asked: Problem, tuned: Problem, free: readonly string[]): boolean {
  return Object.keys(asked).every((key) => asked[key] === tuned[key] || free.includes(key));
}

/** The product of the ratios between their numbers: 1 for the same sizes. */
export function sizeDistance(asked: Problem, tuned: Problem): number {
  return Object.entries(asked).reduce((product, [key, value]) => {
    const other = tuned[key];
    if (typeof value !== 'number' || typeof other !== 'number') return product;
    const [a, b] = [Math.abs(value) + 1, Math.abs(other) + 1];
    return product * (a > b ? a / b : b / a);
  }, 1);
}

export function formatProblem(problem: Problem): string {
  return Object.entries(problem)
    .map((entry) => entry.join('='))
    .join();
}
