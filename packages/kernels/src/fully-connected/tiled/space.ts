import type { Config } from '@tunefarm/plan';
import { adrenoPreset, operandKnobs, withVectorsOfA } from '../../gemm/tiled/space.ts';
import { isModestCopy, type Tuning } from '../../tile/family.ts';
import { outerKnobs, splitItems, splitKnob, unstagedSplit } from '../../tile/outer-knobs.ts';
import { cpuPresets, fitTile, largestFitting, phoneTile } from '../../tile/presets.ts';
import { asGemm, type FullyConnectedProblem, layerShape } from '../problem.ts';

export function tuneTiled(problem: FullyConnectedProblem): Tuning {
  const { batch, inputs, outputs } = problem;
  const [gemm, shape] = [asGemm(problem), layerShape(problem)];
  const packed = { PACK_B: isModestCopy(inputs * outputs) };

  // Romou's: the weights in an image, and the reduction shared where the outputs are too few for the device.
  function romou(): Config {
    const tile = adrenoPreset(gemm, shape);
    const most = batch === 1 && outputs <= 2 ** 15 ? inputs / Number(tile.K_BLK) : 1;
    return { ...tile, PACK_B: packed.PACK_B && !tile.IMAGE_B, SPLIT: largestFitting([1, 2, 4], most) };
  }
  return {
    knobs: [
      outerKnobs(shape, splitItems),
      operandKnobs(gemm, shape, 'not STAGE'),
      splitKnob(shape, 'K_BLK'),
      { constraints: [unstagedSplit], defaults: packed },
    ],
    presets: {
      ...cpuPresets(shape, {}),
      phone: withVectorsOfA(gemm, fitTile(shape, phoneTile)),
      romou: romou(),
    },
  };
}
