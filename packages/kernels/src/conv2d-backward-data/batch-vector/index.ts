import { readBackward } from '../../conv2d/backward.ts';
import { draftBeast } from '../../conv2d/beast/source.ts';
import { refusesSmallBatch, tuneBeast } from '../../conv2d/beast/space.ts';
import { defineFamily } from '../../tile/family.ts';
import { backwardDataPass } from '../correlation.ts';

export const batchVector = defineFamily({
  name: 'conv2d-backward-data/batch-vector',
  description: 'The kernel of conv2d/beast, with flipped filters for each phase of the stride',
  read: readBackward,
  refuses: refusesSmallBatch,
  tuning: (shape) => tuneBeast(backwardDataPass(shape)),
  draft: (dialect, shape, config) => draftBeast(dialect, backwardDataPass(shape), config),
});
