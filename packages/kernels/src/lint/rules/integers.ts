import type { Kernel, Operation, Variable } from '../analysis/facts.ts';
import { bytesOf, isInteger, withLanes } from '../analysis/types.ts';
import { isFolded, isPowerOfTwo, known } from '../analysis/values.ts';
import { phoneGpus } from '../gpus.ts';
import { firstWord } from '../source/tree.ts';
import { isHot } from './patterns.ts';
import type { Rule } from './rule.ts';

/** The loop that coalesced tiling writes round a kernel is not its author's to change. */
const isUsers = ({ node }: Variable) => !firstWord(node).text.startsWith('tf_');

export const sizeT: Rule = {
  name: 'size-t',
  gpus: ['adreno'],
  reason: 'A size_t has 64 bits, which take two registers and whose arithmetic is emulated.',
  fix: 'Declare it as int or uint.',
  find: ({ variables }) =>
    variables
      .filter(({ type, value }) => type.kind === 'number' && type.isSize && !isFolded(value))
      .filter(isUsers),
};

// One whose operands are the same for the whole launch is left to `launch-invariant`.
const isIntegral = ({ result }: Operation) => isInteger(result.type) && result.spread !== 'launch';

const shortKernel = 32;

/** A few instructions for an item's indices count only where they repeat, or where the item does little else. */
function counts(kernel: Kernel, { result }: Operation): boolean {
  const isIndexing = result.depth === 0 && result.spread !== 'data';
  return isHot(kernel, result) && (!isIndexing || kernel.instructions <= shortKernel);
}

export const integerDivision: Rule = {
  name: 'integer-division',
  gpus: phoneGpus,
  reason: 'There is no integer divider, so / and % take many instructions.',
  fix: 'Make the divisor a constant power of two, multiply by a reciprocal from the host, or launch in more dimensions.',
  find: (kernel) =>
    kernel.operations.filter((operation) => {
      const { operator, right } = operation;
      if ((operator !== '/' && operator !== '%') || !isIntegral(operation)) return false;
      if (!isFolded(right)) return true;
      // Compilers turn division by a constant into a wide multiplication and shifts.
      return known(right) !== undefined && !isPowerOfTwo(right) && counts(kernel, operation);
    }),
};

export const integerMultiply: Rule = {
  name: 'integer-multiply',
  gpus: ['adreno'],
  reason: 'A 32-bit integer multiplication takes three instructions, and a 24-bit one takes one.',
  fix: 'Use mul24 or mad24, if both operands fit in 24 bits.',
  find: (kernel) =>
    kernel.operations.filter((operation) => {
      const { operator, left, right } = operation;
      if (operator !== '*' || !isIntegral(operation) || !counts(kernel, operation)) return false;
      // Compilers see for themselves that narrower operands fit.
      const widths = [left, right].map(({ type }) => bytesOf(withLanes(type, 1)));
      return Math.max(...widths) === 4 && !isFolded(left) && !isFolded(right);
    }),
};
