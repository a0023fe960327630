import type { Config } from '@tunefarm/plan';
import { flagKnob, isModestCopy, type Tuning } from '../../tile/family.ts';
import { cpuPatch, fitPatch, innerKnobs, maliPatch, paddedSteps } from '../../tile/inner-knobs.ts';
import { type ProductShape, packedCopy } from '../../tile/outer-knobs.ts';
import { largestFitting } from '../../tile/presets.ts';
import type { GemmProblem } from '../problem.ts';

export function tuneMorton(problem: GemmProblem, shape: ProductShape): Tuning {
  const { m, n, k, batch, transA, transB, shareB, storage } = problem;
  const copies = {
    MORTON_A: isModestCopy(batch * m * k),
    MORTON_B: isModestCopy((batch / shareB) * n * k),
  };
  // An operand that lies along k already needs no copy.
  const neededCopies = { MORTON_A: copies.MORTON_A && transA, MORTON_B: copies.MORTON_B && !transB };
  return {
    knobs: [
      innerKnobs(shape),
      flagKnob('MORTON_A', copies.MORTON_A),
      flagKnob('MORTON_B', copies.MORTON_B),
      packedCopy('packed a', storage, shape.names, 'row', `${batch} * ${paddedSteps(k)}`, 'MORTON_A'),
      packedCopy(
        'packed b',
        storage,
        shape.names,
        'column',
        `${batch / shareB} * ${paddedSteps(k)}`,
        'MORTON_B',
      ),
    ],
    presets: {
      cpu: { ...cpuPatch(shape), ...neededCopies },
      mali: fitPatch(shape, maliPatch, true),
      ...(m * n <= fewOutputs && { split: { ...splitPatch(shape), ...neededCopies } }),
    },
  };
}

const fewOutputs = 8192;

/** For products with few outputs: up to 8 items share each sum. */
function splitPatch(shape: ProductShape): Config {
  const patch = fitPatch(shape, { group: [1, 8], tile: [1, 1], vector: 4, pass: 1 }, true);
  return { ...patch, SPLIT: largestFitting([1, 2, 4, 8], shape.steps / Number(patch.VECTOR)) };
}
