import { tileUsage } from '../../tile/usage.ts';
import type { Family } from '../../types.ts';
import type { Form } from '../../winograd/algorithm.ts';
import { forward, type Pass } from '../../winograd/correlation.ts';
import { familyOf } from '../../winograd/family.ts';
import { refusesSquare } from '../../winograd/square.ts';
import { draftWinograd } from './source.ts';
import { constraints, defaultConfig, estimates, parameters, presets } from './space.ts';

export function winogradFor({ operation, read }: Pass, form: Form = 'short'): Family {
  const family = familyOf({
    name: `${operation}/winograd`,
    description: '2D Winograd in stages: a kernel for each transform, round one batched product',
    read,
    refuses: ({ problem, pool }) => refusesSquare(problem, pool),
    parameters,
    constraints,
    defaultConfig,
    presets,
    estimates,
    draft: (dialect, correlation, config) => draftWinograd(dialect, correlation, config, form),
  });
  // Of its product, which reads transformed floats.
  return { ...family, usage: (problem) => tileUsage(family.space(problem).parameters, 'float') };
}

/** The baseline that shows what recipes gain. It is not registered, as it could only lose. */
export const winogradWithDenseTransforms = winogradFor(forward, 'dense');
