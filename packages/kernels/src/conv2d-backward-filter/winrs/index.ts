import { readBackward } from '../../conv2d/backward.ts';
import { refusesStride } from '../../winograd/correlation.ts';
import { familyOf } from '../../winograd/family.ts';
import { draftWinrs } from './source.ts';
import { constraints, defaultConfig, estimates, parameters, presets } from './space.ts';

export const winrs = familyOf({
  name: 'conv2d-backward-filter/winrs',
  description: "Fused 1D Winograd over segments of the output's gradient, with a tiny workspace",
  read: readBackward,
  refuses: refusesStride,
  parameters,
  constraints,
  defaultConfig,
  presets,
  estimates,
  draft: draftWinrs,
});
