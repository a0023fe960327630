export * from './aggregates.ts';
export * from './comparisons.ts';
export * from './scatters.ts';
export type { Grouping, Slice } from './slice.ts';
export * from './trial-lists.ts';
