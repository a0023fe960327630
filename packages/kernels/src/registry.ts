import { didYouMean, InputError } from '@tunefarm/plan';
import { conv2d } from './conv2d/index.ts';
import { conv2dBackwardData } from './conv2d-backward-data/index.ts';
import { conv2dBackwardFilter } from './conv2d-backward-filter/index.ts';
import { depthwise } from './depthwise/index.ts';
import { fft } from './fft/index.ts';
import { filters } from './filters/index.ts';
import { fullyConnected } from './fully-connected/index.ts';
import { gemm } from './gemm/index.ts';
import { pipeline } from './pipeline/index.ts';
import { pool } from './pool/index.ts';
import { stencil } from './stencil/index.ts';
import type { Family, Operation } from './types.ts';

export const operations: readonly Operation[] = [
  gemm,
  conv2d,
  conv2dBackwardData,
  conv2dBackwardFilter,
  depthwise,
  fullyConnected,
  pool,
  ...filters,
  fft,
  stencil,
  pipeline,
];

/**
 * An operation's name selects all its families; a family's name, that one. What follows the slash is enough
 * where only one family has it.
 */
export function findKernel(name: string): { operation: Operation; families: readonly Family[] } {
  for (const operation of operations) {
    if (operation.name === name) return { operation, families: operation.families };
    const family = operation.families.find((candidate) => candidate.name === name);
    if (family) return { operation, families: [family] };
  }
  const namesakes = operations
    .flatMap(({ families }) => families)
    .filter((family) => family.name.endsWith(`/${name}`));
  if (namesakes.length === 1) return findKernel(namesakes[0]!.name);
  if (namesakes.length > 1) {
    throw new InputError(
      `Several kernels are called "${name}": ${namesakes.map((family) => family.name).join(', ')}.`,
    );
  }
  const known = operations.flatMap((operation) => [operation, ...operation.families]).map(({ name }) => name);
  throw new InputError(
    `There is no built-in kernel "${name}".${didYouMean(name, known)} Built in are: ${known.join(', ')}.`,
  );
}

/** Those of the families that are named, whole or by what follows the slash, in their own order. */
export function chooseFamilies(families: readonly Family[], names: string[]): Family[] {
  const isCalled = (family: Family, name: string) => family.name === name || family.name.endsWith(`/${name}`);
  const unknown = names.find((name) => !families.some((family) => isCalled(family, name)));
  if (unknown === undefined) return families.filter((family) => names.some((name) => isCalled(family, name)));
  const known = families.map(({ name }) => name);
  const short = known.map((name) => name.slice(name.indexOf('/') + 1));
  throw new InputError(
    `This kernel has no family "${unknown}".${didYouMean(unknown, [...known, ...short])} It has: ${known.join(', ')}.`,
  );
}
