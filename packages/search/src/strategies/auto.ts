import { random } from './random.ts';
import { surrogate } from './surrogate.ts';
import type { Strategy } from './types.ts';

export const auto: Strategy = {
  description: 'The surrogate, with trials going to the families that show promise. The default.',
  sharing: 'by-promise',
  usesPriors: true,
  triesPresets: true,
  // When every config will be timed anyway, their order is not worth a model.
  begin: (task) => (task.budgetCoversAll ? random : surrogate).begin(task),
};
