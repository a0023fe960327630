import type { Branch, Guard } from '../analysis/facts.ts';
import { isInteger, isScalar } from '../analysis/types.ts';
import { known } from '../analysis/values.ts';
import { phoneGpus } from '../gpus.ts';
import { descendants, firstWord, isJump, isLoop } from '../source/tree.ts';
import { builtInForChoice } from './hand-written.ts';
import { comparisonsIn, perItemAccesses } from './patterns.ts';
import type { Rule } from './rule.ts';

/** A select cannot stand for a jump, a loop or an atomic. */
function couldSelect({ node }: Branch): boolean {
  return ![...descendants(node)].some(
    (each) => isJump(each) || isLoop(each) || /^atom(ic)?_/.test(firstWord(each).text),
  );
}

export const divergentBranch: Rule = {
  name: 'divergent-branch',
  gpus: ['adreno'],
  reason: 'This condition depends on the data, so the items of a wave part ways and both paths are run.',
  fix: 'Use select, or multiply by the comparison as a mask of 0 or 1.',
  find: ({ branches }) =>
    branches.filter((branch) => {
      const { spread, type } = branch.condition;
      return spread === 'data' && isScalar(type) && couldSelect(branch) && !builtInForChoice(branch);
    }),
};

/** A coordinate that may fall below zero is a window's. A test of the far end alone is a ragged last tile's. */
function testsBordersInLoop({ condition }: Guard): boolean {
  return comparisonsIn(condition, ['&&', '||', '&', '|']).some(({ operator, left, right, result }) => {
    const isOfSign =
      /^[<>]/.test(operator) && [left, right].some((side) => [0, -1].includes(known(side) ?? 1));
    return isOfSign && isInteger(left.type) && result.spread === 'item' && result.depth > 0;
  });
}

export const borderBranch: Rule = {
  name: 'border-branch',
  gpus: phoneGpus,
  reason: 'Each read in this loop pays for a test of the borders.',
  fix: 'Read an image, whose sampler handles the borders, or pad the buffer.',
  find(kernel) {
    const accesses = perItemAccesses(kernel, 'global');
    // An image cannot stand for a test that also keeps a write from happening.
    const needed = new Set(accesses.flatMap(({ stored, guards }) => (stored ? guards : [])));
    const isAvoidable = (guard: Guard) => !needed.has(guard) && testsBordersInLoop(guard);
    return accesses.filter(({ guards }) => guards.some(isAvoidable));
  },
};
