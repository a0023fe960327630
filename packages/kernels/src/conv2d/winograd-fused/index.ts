import { forward } from '../../winograd/correlation.ts';
import { familyOf } from '../../winograd/family.ts';
import { refusesSquare } from '../../winograd/square.ts';
import { draftFused } from './source.ts';
import { constraints, defaultConfig, estimates, parameters, presets } from './space.ts';

export const winogradFused = familyOf({
  name: 'conv2d/winograd-fused',
  description: '2D Winograd in one kernel, whose transformed tiles never leave local memory',
  read: forward.read,
  refuses: ({ problem, pool }) => refusesSquare(problem, pool),
  parameters,
  constraints,
  defaultConfig,
  presets,
  estimates,
  draft: draftFused,
});
