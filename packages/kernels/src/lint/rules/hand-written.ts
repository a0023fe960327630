import type { Branch, Call, Operation } from '../analysis/facts.ts';
import { bytesOf, isInteger, isReal, isScalar } from '../analysis/types.ts';
import { isFolded, isSame, known } from '../analysis/values.ts';
import { child, type Node, textsOf, unbracketed } from '../source/tree.ts';
import { calledAs, madeBy } from './patterns.ts';
import type { Rule } from './rule.ts';

const spelling = (node: Node | undefined) => (node ? textsOf(unbracketed(node)).join('') : '');

/** The built-in function that a `?:` spells out. */
export function builtInForChoice({ node, condition, choices }: Branch): string | undefined {
  const test = choices && unbracketed(child(node, 'condition')!);
  const comparison = madeBy(condition, '<', '<=', '>', '>=');
  if (!choices || test?.type !== 'binary_expression' || !comparison) return undefined;
  const compared = test.children.map(spelling);
  const arms = ['consequence', 'alternative'].map((field) => spelling(child(node, field)));
  const prefix = isReal(comparison.left.type) ? 'f' : '';
  if (compared.every((side) => arms.includes(side)))
    return prefix + (comparison.operator.startsWith('<') === (arms[0] === compared[0]) ? 'min' : 'max');
  const [negative, positive] = comparison.operator.startsWith('<') ? choices : choices.toReversed();
  const negation = madeBy(negative!, '-');
  const isNegated = negation && known(negation.left) === 0 && isSame(negation.right, positive!);
  return isNegated && known(comparison.right) === 0 && isSame(comparison.left, positive!)
    ? `${prefix}abs`
    : undefined;
}

function builtInForOperation({ operator, left, right }: Operation): string | undefined {
  return operator === '/' && known(left) === 1 && calledAs(right, /^sqrt$/) ? 'rsqrt' : undefined;
}

function builtInForCall({ name, arguments: [first, second] }: Call): string | undefined {
  if (name === 'pow' && second && known(second) === 0.5) return 'sqrt';
  const [a, b] = (first && calledAs(first, /^dot$/)?.arguments) || [];
  return name === 'sqrt' && a && b && isSame(a, b) ? 'length' : undefined;
}

export const handWritten: Rule = {
  name: 'hand-written',
  gpus: ['adreno'],
  reason: 'This spells out a built-in function, which maps to the hardware better.',
  fix: 'Use the built-in function.',
  find: ({ branches, operations, calls }) =>
    [
      ...branches
        .filter(({ condition }) => !isFolded(condition))
        .map((each) => ({ at: each.at, name: builtInForChoice(each) })),
      ...operations.map((each) => ({ at: each.at, name: builtInForOperation(each) })),
      ...calls
        .filter(({ result }) => !isFolded(result))
        .map((each) => ({ at: each.at, name: builtInForCall(each) })),
    ].flatMap(({ at, name }) => (name ? [{ at, fix: `Use ${name}.` }] : [])),
};

export const handUnpacking: Rule = {
  name: 'hand-unpacking',
  gpus: ['adreno'],
  reason: 'Shifts and masks take a word apart, where reinterpreting it costs nothing.',
  fix: 'Use as_uchar4 or as_ushort2, and take the lanes.',
  find: ({ operations }) =>
    operations.filter(({ operator, left, right }) => {
      const shift = madeBy(left, '>>');
      if (operator !== '&' || shift?.left.spread !== 'data') return false;
      const { type } = shift.left;
      const bits = Math.log2((known(right) ?? 0) + 1);
      const isWord = isInteger(type) && isScalar(type) && bytesOf(type) === 4;
      return isWord && (bits === 8 || bits === 16) && (known(shift.right) ?? 1) % bits === 0;
    }),
};
