import type { Strategy } from './types.ts';

export const random: Strategy = {
  description: 'Configs drawn uniformly, never twice.',
  sharing: 'even',
  begin: (task) => ({ propose: () => task.history.sampleUnasked(task.random) }),
};
