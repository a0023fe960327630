import type { Access, Kernel } from '../analysis/facts.ts';
import { mali } from '../gpus.ts';
import { globalRead, isForOneItem } from './patterns.ts';
import type { Rule } from './rule.ts';

const asyncCopies = ({ calls }: Kernel) =>
  calls.filter(({ name }) => /^async_work_group_(strided_)?copy$/.test(name));

/** Writes to local memory of what was read from global memory, unchanged. */
function stagings({ accesses }: Kernel): Access[] {
  return accesses.filter(({ space, stored }) => space === 'local' && stored && globalRead(stored));
}

const shareTheCopy = 'Let every work-item copy a share, then use a barrier.';

export const asyncCopy: Rule = {
  name: 'async-copy',
  gpus: ['adreno'],
  reason: 'The built-in group copy is usually slower than one written by hand.',
  fix: shareTheCopy,
  find: asyncCopies,
};

export const singleItemFill: Rule = {
  name: 'single-item-fill',
  gpus: ['adreno'],
  reason: 'One work-item fills local memory while the rest of its group waits.',
  fix: shareTheCopy,
  find: ({ accesses }) =>
    accesses.filter((access) => {
      const { space, stored, address, guards } = access;
      // The loop must be inside the test, or the items take turns.
      const outside = guards.filter(({ depth }) => depth < address.depth);
      return space === 'local' && stored && isForOneItem({ ...access, guards: outside });
    }),
};

export const localStaging: Rule = {
  name: 'local-staging',
  gpus: mali,
  reason: 'Local memory is ordinary cached memory here, so a copy into it only adds traffic.',
  fix: 'Read global memory directly.',
  find: (kernel) => [...stagings(kernel), ...asyncCopies(kernel)],
};
