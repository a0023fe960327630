import { readBackward } from '../../conv2d/backward.ts';
import { familyOf } from '../../winograd/family.ts';
import { refusesSquare } from '../../winograd/square.ts';
import { draftWinograd } from './source.ts';
import { constraints, defaultConfig, estimates, parameters, presets } from './space.ts';

export const winograd = familyOf({
  name: 'conv2d-backward-filter/winograd',
  description: '2D Winograd in stages, with one batched product that sums over all tiles',
  read: readBackward,
  refuses: (shape) => refusesSquare(shape),
  parameters,
  constraints,
  defaultConfig,
  presets,
  estimates,
  draft: draftWinograd,
});
