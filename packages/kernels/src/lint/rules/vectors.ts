import type { Access, Kernel } from '../analysis/facts.ts';
import { bytesOf, isReal, isScalar, lanesOf } from '../analysis/types.ts';
import { isFolded, termsKey, type Value } from '../analysis/values.ts';
import { phoneGpus } from '../gpus.ts';
import {
  calledAs,
  globalRead,
  isForOneItem,
  isHot,
  madeBy,
  perItemAccesses,
  walksAlong,
} from './patterns.ts';
import type { Rule } from './rule.ts';

const bestBytes = 16;

/** Those that start a run of four neighbouring elements. */
function runStarts(accesses: Access[]): Access[] {
  const keyOf = ({ address, type, stored }: Access, step: number) =>
    [
      address.base?.node.from,
      stored === undefined,
      termsKey(address),
      address.offset + step * bytesOf(type),
    ].join();
  const keys = new Set(accesses.map((access) => keyOf(access, 0)));
  return accesses.filter((access) => [1, 2, 3].every((step) => keys.has(keyOf(access, step))));
}

function scalarAccesses(kernel: Kernel): Access[] {
  const accesses = perItemAccesses(kernel, 'global');
  // Beside vector accesses to the same buffer, scalar ones deal with its edges.
  const vectorised = new Set(
    accesses.filter(({ type }) => !isScalar(type)).map(({ address }) => address.base),
  );
  return accesses.filter(
    (access) =>
      !vectorised.has(access.address.base) && isHot(kernel, access.address) && !isForOneItem(access),
  );
}

export const scalarAccess: Rule = {
  name: 'scalar-access',
  gpus: phoneGpus,
  reason:
    'Neighbouring elements of global memory are moved one at a time, and the memory path is 128 bits wide.',
  fix: 'Give each work-item 128 bits at once, with vload4 and vstore4 or a pointer to vectors.',
  find(kernel) {
    const scalars = scalarAccesses(kernel);
    const isConsecutive = (access: Access) =>
      walksAlong(access) || access.address.stride === bytesOf(access.type);
    return [...scalars.filter(isConsecutive), ...runStarts(scalars)];
  },
};

export const scalarDot: Rule = {
  name: 'scalar-dot',
  gpus: ['midgard'],
  reason: 'This loop sums products one channel at a time, and leaves the vector lanes and the dot unit idle.',
  fix: 'Step by four, and add dot() of two float4. Pad the channels to a multiple of four.',
  find({ operations, calls }) {
    const isChannel = (value: Value) => {
      const read = globalRead(value);
      return read !== undefined && isReal(read.type) && isScalar(read.type) && walksAlong(read);
    };
    const multipliesChannels = (value: Value) => {
      const product = madeBy(value, '*');
      return product !== undefined && isChannel(product.left) && isChannel(product.right);
    };
    const isSum = (value: Value) => value.depth > 0 && !globalRead(value);
    return [
      ...operations.filter(
        ({ operator, left, right }) => operator === '+' && isSum(left) && multipliesChannels(right),
      ),
      ...calls.filter(
        ({ name, arguments: [a, b, sum] }) =>
          /^(mad|fma)$/.test(name) && a && b && sum && isChannel(a) && isChannel(b) && isSum(sum),
      ),
    ];
  },
};

export const wideVector: Rule = {
  name: 'wide-vector',
  gpus: ['adreno'],
  reason: 'An access of over 128 bits is split up, so it gains nothing and holds more registers.',
  fix: 'Move 128 bits at a time, as vload4 does with floats.',
  find: ({ accesses }) =>
    accesses.filter(
      ({ space, type }) => space === 'global' && lanesOf(type) > 4 && bytesOf(type) > bestBytes,
    ),
};

export const splatVariable: Rule = {
  name: 'splat-variable',
  gpus: ['adreno', 'bifrost'],
  reason: 'This vector only repeats a scalar, and on a scalar GPU each copy may take a register.',
  fix: 'Keep the scalar, and combine it with vectors directly.',
  find: ({ variables }) =>
    variables.filter(
      ({ type, initial, isAssigned }) =>
        lanesOf(type) > 1 &&
        !isAssigned &&
        initial &&
        !isFolded(initial) &&
        (isScalar(initial.type) || calledAs(initial, /^splat$/)),
    ),
};
