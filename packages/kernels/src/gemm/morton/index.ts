import { defineFamily } from '../../tile/family.ts';
import { readGemm } from '../problem.ts';
import { gemmProduct, productShape } from '../product.ts';
import { draftMorton } from './source.ts';
import { tuneMorton } from './space.ts';

export const morton = defineFamily({
  name: 'gemm/morton',
  description: 'Dot products of vectors along k, from operands in Morton order or in place',
  read: readGemm,
  tuning: (problem) => tuneMorton(problem, productShape(problem)),
  draft: (dialect, problem, config) => draftMorton(dialect, gemmProduct(problem), config),
});
