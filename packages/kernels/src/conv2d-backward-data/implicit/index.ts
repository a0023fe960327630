import { readBackward } from '../../conv2d/backward.ts';
import { draftImplicit } from '../../conv2d/implicit/source.ts';
import { tuneImplicit } from '../../conv2d/implicit/space.ts';
import { defineFamily } from '../../tile/family.ts';
import { backwardDataPass } from '../correlation.ts';

export const implicit = defineFamily({
  name: 'conv2d-backward-data/implicit',
  description: 'The kernel of conv2d/implicit, with flipped filters for each phase of the stride',
  read: readBackward,
  tuning: (shape) => tuneImplicit(backwardDataPass(shape)),
  draft: (dialect, shape, config) => draftImplicit(dialect, backwardDataPass(shape), config),
});
