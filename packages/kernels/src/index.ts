export { winogradWithDenseTransforms } from './conv2d/winograd/index.ts';
export { limitedSpace, limitedWorkload, maxErrorOf } from './limits.ts';
export { findNetwork, networks } from './networks/built-in.ts';
export { completeLayers, parseNetworkProblem } from './networks/layers.ts';
export { parseProblem } from './operations/parse-problem.ts';
export { chooseFamilies, findKernel, operations } from './registry.ts';
export { checkSpec, specOperation } from './spec/index.ts';
export type { Family, Operation } from './types.ts';
export { type WinogradReport, type WinogradRequest, winogradReport } from './winograd/generator/report.ts';
