import type { Problem } from '@tunefarm/plan';
import { type Contraction, volumeOf } from '../operations/contraction.ts';
import { readFields, withoutImplied } from '../operations/fields.ts';
import { contractionWorkload } from '../operations/workload.ts';
import type { Operation } from '../types.ts';
import { presets } from './presets.ts';
import {
  type ConvShape,
  checkShape,
  convFlops,
  defaultMaxError,
  defaultShape,
  shapeFields,
} from './shape.ts';

/** A backward pass has the sizes of its forward pass. */
export function readBackward(given: Problem): ConvShape {
  const shape = readFields<ConvShape>('backward convolution', shapeFields, defaultShape, given);
  checkShape(shape);
  return shape;
}

const implied = { arithmetic: 'float' };

/** What the two backward passes have in common. */
export function backwardPass(
  contractionOf: (shape: ConvShape) => Contraction,
): Omit<Operation, 'name' | 'description' | 'families'> {
  const completeProblem = (given: Problem) => withoutImplied(readBackward(given), implied);
  return {
    presets,
    defaultProblems: [completeProblem({})],
    completeProblem,
    implied,
    flops: (problem) => convFlops(readBackward(problem)),
    workload: (problem, api) => contractionWorkload(contractionOf(readBackward(problem)), api),
    defaultMaxError(problem) {
      const contraction = contractionOf(readBackward(problem));
      return defaultMaxError(contraction, volumeOf(contraction.summed));
    },
  };
}
