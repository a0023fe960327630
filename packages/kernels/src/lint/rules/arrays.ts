import type { Kernel, Variable } from '../analysis/facts.ts';
import { isArray } from '../analysis/types.ts';
import { isFolded } from '../analysis/values.ts';
import { allGpus } from '../gpus.ts';
import type { Rule } from './rule.ts';

/** The private arrays that some index reaches which the compiler cannot work out. */
function indexedAtRunTime({ accesses }: Kernel): Variable[] {
  const bases = accesses.flatMap(({ space, address }) =>
    space === 'private' && !isFolded(address) && address.base && isArray(address.base.type)
      ? [address.base]
      : [],
  );
  return [...new Set(bases)];
}

function isTable({ accesses }: Kernel, variable: Variable): boolean {
  const isConstant = variable.elements?.every(({ spread }) => spread === 'constant') ?? false;
  return isConstant && !accesses.some(({ stored, address }) => stored && address.base === variable);
}

export const privateArray: Rule = {
  name: 'private-array',
  gpus: allGpus,
  reason:
    'This private array has an index that is known only at run time, so it may leave the registers for memory.',
  fix: 'Index it by constants in loops that unroll, or use vectors or local memory.',
  find: (kernel) => indexedAtRunTime(kernel).filter((variable) => !isTable(kernel, variable)),
};

export const tableInKernel: Rule = {
  name: 'table-in-kernel',
  gpus: ['adreno'],
  reason: 'Each work-item builds its own copy of this table in private memory.',
  fix: 'Move it to program scope, as __constant.',
  find: (kernel) =>
    indexedAtRunTime(kernel).filter((variable) => variable.role !== 'program' && isTable(kernel, variable)),
};
