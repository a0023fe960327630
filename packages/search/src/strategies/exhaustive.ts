import type { Strategy } from './types.ts';

export const exhaustive: Strategy = {
  description: 'Every config, in order.',
  sharing: 'even',
  begin({ history }) {
    let rank = 0;
    return {
      propose() {
        while (history.wasAsked(history.space.pointAt(rank))) rank++;
        return history.space.pointAt(rank);
      },
    };
  },
};
