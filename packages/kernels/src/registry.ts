import { didYouMean, InputError } from '@tunefarm/plan';
import { conv2d } from './conv2d/index.ts';
import { gemm } from './gemm/index.ts';
import type { Family, Operation } from './types.ts';

export const operations: readonly Operation[] = [gemm, conv2d];

/** An operation's name selects all its families; a family's name, that one. */
export function findKernel(name: string): { operation: Operation; families: readonly Family[] } {
  for (const operation of operations) {
    if (operation.name === name) return { operation, families: operation.families };
    const family = operation.families.find((candidate) => candidate.name === name);
    if (family) return { operation, families: [family] };
  }
  const known = operations.flatMap((operation) => [operation, ...operation.families]).map(({ name }) => name);
  throw new InputError(
    `There is no built-in kernel "${name}".${didYouMean(name, known)} Built in are: ${known.join(', ')}.`,
  );
}
