import { draftTiled } from '../../gemm/tiled/source.ts';
import { defineFamily } from '../../tile/family.ts';
import { layerProduct, readFullyConnected } from '../problem.ts';
import { tuneTiled } from './space.ts';

export const tiled = defineFamily({
  name: 'fully-connected/tiled',
  description: 'Register tiles of vectors along the outputs, from weights packed into panels or an image',
  read: readFullyConnected,
  tuning: tuneTiled,
  draft: (dialect, problem, config) => draftTiled(dialect, layerProduct(problem), config),
});
