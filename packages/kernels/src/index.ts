export { limitedSpace, limitedWorkload, maxErrorOf } from './limits.ts';
export { parseProblem } from './operations/parse-problem.ts';
export { chooseFamilies, findKernel, operations } from './registry.ts';
export { checkSpec, specOperation } from './spec/index.ts';
export type { Family, Operation } from './types.ts';
