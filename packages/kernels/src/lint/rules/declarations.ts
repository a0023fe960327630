import type { Rule } from './rule.ts';

export const readWriteImage: Rule = {
  name: 'read-write-image',
  gpus: ['adreno'],
  reason: 'An image that is both read and written loses the L1 cache, filtering and border handling.',
  fix: 'Use one __read_only image and one __write_only image.',
  find: ({ variables }) =>
    variables.filter(
      ({ role, qualifiers }) => role === 'kernel-argument' && qualifiers.includes('read_write'),
    ),
};

export const genericPointer: Rule = {
  name: 'generic-pointer',
  gpus: ['adreno'],
  reason: 'This pointer names no address space, so the hardware may have to resolve it at each access.',
  fix: 'Declare it as __global or __local.',
  // One that is given only private memory is not generic before OpenCL 2.0, and is resolved at once after.
  find: ({ variables }) =>
    variables.filter(({ type, value, role }) => {
      const given = value.type.kind === 'pointer' && value.type.space;
      return (
        role === 'function' &&
        type.kind === 'pointer' &&
        !type.space &&
        (given === 'global' || given === 'local')
      );
    }),
};

/** An Adreno 630's pool gives this many items all the registers that an item can have. */
const mostUnsqueezedItems = 256;

export const requiredGroupSize: Rule = {
  name: 'required-group-size',
  gpus: ['adreno'],
  reason: `To fit a group of over ${mostUnsqueezedItems} items, the compiler may take registers away and spill.`,
  fix: 'Remove the attribute unless the kernel needs it, or ask for a smaller group.',
  find: ({ attributes }) =>
    attributes.filter(
      ({ name, values }) =>
        (name === 'reqd_work_group_size' || name === 'work_group_size_hint') &&
        values.reduce((items, side) => items * side, 1) > mostUnsqueezedItems,
    ),
};
