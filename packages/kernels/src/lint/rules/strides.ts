import { bytesOf } from '../analysis/types.ts';
import { groupWidth, isForOneItem, isHot, perItemAccesses } from './patterns.ts';
import type { Rule } from './rule.ts';

const lineBytes = 64;
const bankCount = 32;
const bankBytes = 4;

// Midgard runs each item on its own, so it has no neighbours whose accesses could be joined.
export const stridedAccess: Rule = {
  name: 'strided-access',
  gpus: ['adreno', 'bifrost', 'nvidia', 'amd'],
  reason: 'Neighbouring work-items touch different cache lines, so their accesses cannot be joined.',
  fix: 'Let id 0 run along consecutive addresses: swap the ids, interleave the items, or change the layout.',
  find(kernel) {
    if (groupWidth(kernel) === 1) return [];
    return perItemAccesses(kernel, 'global').filter((access) => {
      const { address, type } = access;
      const gap = Math.abs(address.stride);
      return gap >= lineBytes && gap > bytesOf(type) && isHot(kernel, address) && !isForOneItem(access);
    });
  },
};

export const bankConflict: Rule = {
  name: 'bank-conflict',
  gpus: ['nvidia', 'amd'],
  reason: 'Neighbouring work-items use different addresses in one bank of local memory, and so take turns.',
  fix: 'Pad each row by one element, or let id 0 run along the row.',
  find: (kernel) =>
    perItemAccesses(kernel, 'local').filter((access) => {
      const stride = Math.abs(access.address.stride);
      const bytes = Math.max(bankBytes, bytesOf(access.type));
      if (!Number.isInteger(stride) || stride <= bytes || isForOneItem(access)) return false;
      // Wide accesses are served for fewer items at a time.
      const items = Math.floor(Math.min(groupWidth(kernel) ?? bankCount, (bankCount * bankBytes) / bytes));
      const banks = Array.from(
        { length: items },
        (_, item) => Math.floor((item * stride) / bankBytes) % bankCount,
      );
      return new Set(banks).size < banks.length;
    }),
};
