// Questions that several rules ask.
import type { Access, Kernel, Operation, Site } from '../analysis/facts.ts';
import { bytesOf } from '../analysis/types.ts';
import { isPerItem, known, type Value } from '../analysis/values.ts';

/** Work that is done once, beside a loop that does far more, is not worth a finding. */
export function isHot({ loops }: Kernel, value: Value): boolean {
  return value.depth > 0 || loops.length === 0;
}

export function madeBy({ origin }: Value, ...operators: string[]): Operation | undefined {
  return origin?.kind === 'operation' && operators.includes(origin.operator) ? origin : undefined;
}

export function calledAs({ origin }: Value, name: RegExp) {
  return origin?.kind === 'call' && name.test(origin.name) ? origin : undefined;
}

/** The read of global memory that a value is a plain copy of. */
export function globalRead({ origin }: Value): Access | undefined {
  return origin?.kind === 'access' && origin.space === 'global' ? origin : undefined;
}

/** Whether each iteration of its loop moves on to the next element. */
export function walksAlong({ address, loop, type }: Access): boolean {
  return loop !== undefined && address.terms.get(loop.symbol) === bytesOf(type);
}

/** The comparisons that `&&`, `||` and the like join into a condition. */
export function comparisonsIn(condition: Value, joints: string[], depth = 6): Operation[] {
  const joint = depth > 0 && madeBy(condition, ...joints);
  if (joint) return [joint.left, joint.right].flatMap((side) => comparisonsIn(side, joints, depth - 1));
  const comparison = madeBy(condition, '<', '<=', '>', '>=', '==', '!=');
  return comparison ? [comparison] : [];
}

/** Whether it stands under a test such as `get_local_id(0) == 0`. */
export function isForOneItem({ guards }: Site): boolean {
  const picks = (id: Value, number: Value) =>
    id.spread === 'item' && !id.depth && !madeBy(id, '%', '&') && known(number) !== undefined;
  return guards.some(({ condition, holds }) =>
    comparisonsIn(condition, holds ? ['&&', '&'] : ['||', '|']).some(
      ({ operator, left, right }) =>
        operator === (holds ? '==' : '!=') && (picks(left, right) || picks(right, left)),
    ),
  );
}

/** The items along axis 0 of a group, where the source or a plan tells. */
export function groupWidth({ attributes, launch }: Kernel): number | undefined {
  return (
    launch?.local?.[0] ??
    (attributes.find(({ name }) => name === 'reqd_work_group_size')?.values[0] || undefined)
  );
}

export function perItemAccesses({ accesses }: Kernel, space: Access['space']): Access[] {
  return accesses.filter((access) => access.space === space && isPerItem(access.address));
}
