import { byteSize } from '@tunefarm/plan';
import { phoneGpus } from '../gpus.ts';
import type { Rule } from './rule.ts';

/** The least that OpenCL 1.2's full profile lets a device offer. */
const guaranteedBytes = 128 * 2 ** 20;

export const largeWorkspace: Rule = {
  name: 'large-workspace',
  gpus: phoneGpus,
  reason:
    "This scratch buffer is over the device's largest allocation (taken as 128 MiB where no device tells).",
  fix: 'Work on part of the problem at a time, or use a method that needs no such copy.',
  find({ launch, variables }, { plan, device }) {
    const limit = device?.maxMemAllocSize ?? guaranteedBytes;
    const large =
      plan?.buffers.filter((buffer) => buffer.role === 'scratch' && byteSize(buffer) > limit) ?? [];
    return variables
      .filter(({ role }) => role === 'kernel-argument')
      .filter((_, index) => {
        const argument = launch?.arguments[index];
        return argument?.kind === 'buffer' && large.some(({ name }) => name === argument.name);
      });
  },
};
