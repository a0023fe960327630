import { defineFamily } from '../../tile/family.ts';
import { forwardPass } from '../correlation.ts';
import { readConv2d } from '../problem.ts';
import { draftTiled } from './source.ts';
import { tuneTiled } from './space.ts';

const widestFilter = 32;

export const tiled = defineFamily({
  name: 'conv2d/tiled',
  description: 'A 2D tile of the input to a group, and a row of it in registers for all taps across',
  read: readConv2d,
  refuses(problem) {
    const { q, s } = forwardPass(problem).window.sizes;
    if (s > widestFilter) return `it writes a row of taps out in full, and takes at most ${widestFilter}.`;
    return s === 1 || q === 1
      ? 'it needs filters and outputs more than 1 wide, or no pixel is shared.'
      : undefined;
  },
  tuning: (problem) => tuneTiled(forwardPass(problem)),
  draft: (dialect, problem, config) => draftTiled(dialect, forwardPass(problem), config),
});
