import type { Rule } from './rule.ts';

const cachedInstructions = 768;

export const longUnroll: Rule = {
  name: 'long-unroll',
  gpus: ['nvidia'],
  reason: `Unrolled, this loop has over ${cachedInstructions} instructions by estimate, more than the instruction cache holds.`,
  fix: 'Unroll only the inner loops, or give the pragma a smaller count.',
  find({ loops }) {
    const long = loops.filter(({ instructions }) => instructions > cachedInstructions);
    const outers = new Set(long.map(({ outer }) => outer));
    return long.filter((loop) => !outers.has(loop));
  },
};

export const runTimeShape: Rule = {
  name: 'run-time-shape',
  gpus: ['nvidia'],
  reason:
    'The count of this inner loop comes from an argument, so the compiler cannot fold it into the addresses.',
  fix: 'Make the size a macro, and build once for each shape.',
  find({ loops }) {
    const outers = new Set(loops.map(({ outer }) => outer));
    return loops.filter((loop) => loop.extent?.spread === 'launch' && !outers.has(loop));
  },
};
