import { isForOneItem } from './patterns.ts';
import type { Rule } from './rule.ts';

export const barrier: Rule = {
  name: 'barrier',
  gpus: ['adreno'],
  reason: 'A barrier stalls the group, and may lower the largest group that the kernel can have.',
  fix: 'Try a variant without local memory. Staging pays only for data that is read more than about three times.',
  find: ({ calls }) => calls.filter(({ name }) => name === 'barrier' || name === 'work_group_barrier'),
};

export const globalAtomic: Rule = {
  name: 'global-atomic',
  gpus: ['adreno'],
  reason: 'Every work-item updates global memory atomically, and those that meet at one address take turns.',
  fix: 'Reduce in local memory first, and let one work-item of each group update the result.',
  find: ({ calls }) =>
    calls.filter((call) => {
      const [pointer, operand] = call.arguments;
      if (!/^atom(ic)?_(?!load|store|init|work_item)/.test(call.name) || isForOneItem(call)) return false;
      // Merging a group's own counts is the fix itself.
      const merges = operand?.origin?.kind === 'access' && operand.origin.space === 'local';
      return pointer?.type.kind === 'pointer' && pointer.type.space === 'global' && !merges;
    }),
};
