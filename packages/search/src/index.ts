export { progressHasStopped } from './progress.ts';
export { type ReplayOptions, type ReplayResult, type ReplayRun, replay } from './replay/replay.ts';
export { createSearch } from './search.ts';
export { findStrategy, strategies, strategyNames } from './strategies/index.ts';
export type { Candidate, FamilySpace, Prior, Search, SearchOptions, SourceWeight } from './types.ts';
