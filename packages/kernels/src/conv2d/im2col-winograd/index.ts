import type { Family } from '../../types.ts';
import { type Pass, refusesStride } from '../../winograd/correlation.ts';
import { familyOf } from '../../winograd/family.ts';
import { draftIm2col } from './source.ts';
import { constraints, defaultConfig, estimates, parameters, presets } from './space.ts';

export function im2colWinogradFor({ operation, read }: Pass): Family {
  return familyOf({
    name: `${operation}/im2col-winograd`,
    description: 'Fused 1D Winograd along the width, made for NHWC, that needs no workspace',
    read,
    refuses({ problem, pool }) {
      if (problem.filterWidth < 2 || problem.filterWidth > 9) return 'it needs a filterWidth from 2 to 9.';
      return pool > 1 ? 'it does not pool.' : refusesStride(problem);
    },
    parameters,
    constraints,
    defaultConfig,
    presets,
    estimates,
    draft: draftIm2col,
  });
}
