import { draftMorton } from '../../gemm/morton/source.ts';
import { tuneMorton } from '../../gemm/morton/space.ts';
import { defineFamily } from '../../tile/family.ts';
import { asGemm, layerProduct, layerShape, readFullyConnected } from '../problem.ts';

export const dot = defineFamily({
  name: 'fully-connected/dot',
  description: 'Dot products of vectors along the inputs, which several items may share',
  read: readFullyConnected,
  tuning(problem) {
    const { knobs, presets } = tuneMorton(asGemm(problem), layerShape(problem));
    // Both operands lie along the inputs already.
    return { knobs: [...knobs, { defaults: { MORTON_A: false, MORTON_B: false } }], presets };
  },
  draft: (dialect, problem, config) => draftMorton(dialect, layerProduct(problem), config),
});
