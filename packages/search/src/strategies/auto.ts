import { surrogate } from './surrogate.ts';
import type { Strategy } from './types.ts';

export const auto: Strategy = {
  description: 'The surrogate, with trials going to the families that show promise. The default.',
  sharing: 'by-promise',
  usesPriors: true,
  begin(task) {
    const { history, random } = task;
    const modelled = surrogate.begin(task);
    // When every config will be timed anyway, their order is not worth a model.
    if (task.budgetCoversAll) return { propose: () => history.sampleUnasked(random) };
    return modelled;
  },
};
