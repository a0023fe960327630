import { readBackward } from '../../conv2d/backward.ts';
import { defineFamily } from '../../tile/family.ts';
import { draftImplicit } from './source.ts';
import { tuneImplicit } from './space.ts';

export const implicit = defineFamily({
  name: 'conv2d-backward-filter/implicit',
  description: 'Implicit GEMM of taps and filters that reduces over batch and positions, whole or in parts',
  read: readBackward,
  tuning: tuneImplicit,
  draft: draftImplicit,
});
