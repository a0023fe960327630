import { isFolded } from '../analysis/values.ts';
import { phoneGpus } from '../gpus.ts';
import type { Rule } from './rule.ts';

const slowest = /^(erfc?|fma|lgamma|pown|powr|rootn|tan|tanpi|tgamma)$/;
const dear =
  /^(native_|half_)?(a?(sin|cos|tan)(h|pi|2)?|exp(2|10|m1)?|log(2|10|1p)?|pow[nr]?|r?sqrt|cbrt|rootn|recip|divide|fmod|hypot|erfc?|[lt]gamma)$/;

const replacements = new Map([
  ['fma', 'Use mad, or a * b + c, unless the single rounding is needed.'],
  ['tan', 'Use native_tan, and check the accuracy.'],
  ['tanpi', 'Use native_tan of M_PI_F times the argument, and check the accuracy.'],
  ['powr', 'Use native_powr, and check the accuracy.'],
  ['pown', 'Multiply, or use native_powr for a positive base.'],
  ['rootn', 'Use sqrt, or native_powr with the reciprocal of the root.'],
]);

export const slowMaths: Rule = {
  name: 'slow-maths',
  gpus: ['adreno'],
  reason: 'This function is emulated, and is among the slowest.',
  fix: 'Approximate it with a polynomial and native_ functions, and check the accuracy.',
  find: ({ calls }) =>
    calls
      .filter(
        ({ name, result }) =>
          slowest.test(name) && !isFolded(result) && (result.spread !== 'launch' || !dear.test(name)),
      )
      .map(({ at, name }) => ({ at, fix: replacements.get(name) })),
};

export const launchInvariant: Rule = {
  name: 'launch-invariant',
  gpus: ['adreno'],
  reason: 'Every work-item works out this same value, with a division or a maths function.',
  fix: 'Compute it on the host, and pass it as an argument.',
  find: ({ operations, calls }) =>
    [
      ...operations.filter(
        ({ operator, right }) => (operator === '/' || operator === '%') && !isFolded(right),
      ),
      ...calls.filter(({ name }) => dear.test(name)),
    ].filter(({ result }) => result.spread === 'launch'),
};

export const doublePrecision: Rule = {
  name: 'double-precision',
  gpus: phoneGpus,
  reason: 'Most phone GPUs have no double type, and the others compute it at a fraction of the speed.',
  fix: 'Use float. For a long sum, add in blocks or compensate the error.',
  find: ({ variables }) =>
    variables.filter(
      ({ type, value }) => type.kind === 'number' && type.element === 'double' && value.spread !== 'constant',
    ),
};
