import { expect, test } from 'vitest';
import { progressHasStopped } from './progress.ts';

test.each([
  ['no trials', [], false],
  ['too few trials since the last gain', [10, 11, 12], false],
  ['enough slower trials', [10, 11, 12, 13], true],
  ['a late gain', [10, 11, 12, 9], false],
  ['gains under 1%', [10, 9.99, 9.98, 9.97], true],
  ['small gains that add up', [10, 9.94, 9.88, 9.87], false],
  ['only failures', [null, null, null], true],
  ['a first success', [null, null, null, 5], false],
  ['times of zero', [0, 0, 0, 0], true],
])('%s', (_, times, expected) => {
  expect(progressHasStopped(times, 3)).toBe(expected);
});
