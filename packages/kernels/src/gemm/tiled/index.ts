import { defineFamily } from '../../tile/family.ts';
import { readGemm } from '../problem.ts';
import { gemmProduct } from '../product.ts';
import { draftTiled } from './source.ts';
import { tuneTiled } from './space.ts';

export const tiled = defineFamily({
  name: 'gemm/tiled',
  description: 'Register tiles of vectors, with optional packing, b as an image, and local-memory staging',
  read: readGemm,
  tuning: tuneTiled,
  draft: (dialect, problem, config) => draftTiled(dialect, gemmProduct(problem), config),
});
