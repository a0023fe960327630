import type { Variable } from '../analysis/facts.ts';
import { bytesOf, withLanes } from '../analysis/types.ts';
import { isFolded } from '../analysis/values.ts';
import { perItemAccesses } from './patterns.ts';
import type { Rule } from './rule.ts';

const onChipBytes = 3 * 1024;

const promisedSize = ({ attributes }: Variable) =>
  attributes.find(({ name }) => name === 'max_constant_size');

export const constantArgument: Rule = {
  name: 'constant-argument',
  gpus: ['adreno'],
  reason: 'The compiler does not know the size of this __constant buffer, so it cannot keep it on the chip.',
  fix: 'Add __attribute__((max_constant_size(BYTES))) to the argument.',
  find: ({ variables }) =>
    variables.filter((variable) => {
      const { role, type } = variable;
      if (role !== 'kernel-argument' || type.kind !== 'pointer' || type.space !== 'constant') return false;
      // The attribute does not work for 8-bit elements.
      return bytesOf(withLanes(type.to, 1)) !== 1 && !promisedSize(variable);
    }),
};

export const constantSize: Rule = {
  name: 'constant-size',
  gpus: ['adreno'],
  reason: 'With this, the kernel has over 3 KB of constants, and the excess stays off the chip.',
  fix: 'Use a narrower type or a smaller table, or read it from an image.',
  find({ accesses }) {
    const reads = accesses.filter(({ space, address }) => space === 'constant' && !isFolded(address));
    let total = 0;
    for (const variable of new Set(reads.flatMap(({ address }) => address.base ?? []))) {
      total +=
        (variable.role === 'kernel-argument' ? promisedSize(variable)?.values[0] : bytesOf(variable.type)) ||
        0;
      if (total > onChipBytes) return [variable];
    }
    return [];
  },
};

export const constantIndex: Rule = {
  name: 'constant-index',
  gpus: ['adreno'],
  reason:
    'Constant memory is fast only when all work-items read the same address, and this index differs among them.',
  fix: 'Put the table in a read-only image.',
  find: (kernel) => perItemAccesses(kernel, 'constant').filter(({ address }) => address.stride !== 0),
};
