import type { Family } from '@tunefarm/kernels';
import {
  InputError,
  type PackedPlan,
  type Problem,
  type SpaceSummary,
  type SweepSettings,
  type TransferSource,
} from '@tunefarm/plan';
import { packPlan } from '@tunefarm/plan/hash';
import { type Candidate, createSearch, type Prior, type Search } from '@tunefarm/search';
import { listSearch, validChosen } from './chosen.ts';
import { openKernel } from './kernel.ts';
import { recentCache } from './recent-cache.ts';
import { type SpaceRequest, spaceOf } from './spaces.ts';

/** How much of a search's history its strategy has seen. */
export interface Cursor {
  asks: number;
  results: number;
}

export interface StrategyStart extends SpaceRequest {
  strategy: string;
  seed: number;
  budget: number | undefined;
  spaces: SpaceSummary[];
  configs: SweepSettings['configs'];
  priors: Map<string, Prior[]>;
}

/** What happened between the strategy's cursor and `cursor`. */
export interface History {
  asks: Candidate[];
  results: (Candidate & { timeMs: number | null })[];
  cursor: Cursor;
}

export type Proposal = Candidate & ({ plan: PackedPlan } | { plan: null; refusal: string });

interface Running {
  search: Search;
  families: readonly Family[];
  problem: Problem;
  priors: Map<string, Prior[]>;
  cursor: Cursor;
}

// One that is dropped is rebuilt from the database at its next ask.
const running = recentCache<number, Running>(256);

export function strategyCursor(searchId: number): Cursor | null {
  return running.get(searchId)?.cursor ?? null;
}

export function startStrategy(searchId: number, start: StrategyStart): void {
  const { families } = openKernel(start.kernel);
  const familySpaces = start.spaces.flatMap(({ family: name, defaultConfig }) => {
    const family = families.find((candidate) => candidate.name === name);
    if (!family || !defaultConfig) return [];
    return [
      { family: name, space: spaceOf(family, start), start: defaultConfig, priors: start.priors.get(name) },
    ];
  });
  const { strategy, seed, budget, problem, priors } = start;
  const search = start.configs
    ? listSearch(validChosen(start, start.configs))
    : createSearch({ strategy, seed, budget, families: familySpaces });
  running.set(searchId, { search, families, problem, priors, cursor: { asks: 0, results: 0 } });
}

export function forgetStrategy(searchId: number): void {
  running.delete(searchId);
}

/** Brings the strategy up to date and asks it for `count` configs. Null when it has to be started first. */
export function propose(searchId: number, history: History, count: number) {
  const state = running.get(searchId);
  if (!state) return null;
  for (const candidate of history.asks) state.search.assume(candidate);
  for (const { timeMs, ...candidate } of history.results) state.search.tell(candidate, timeMs);
  const sources = new Map<string, string>();
  const proposals = state.search.ask(count).map((candidate): Proposal => {
    const family = state.families.find(({ name }) => name === candidate.family)!;
    try {
      return { ...candidate, plan: packPlan(family.plan(state.problem, candidate.config), sources) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { ...candidate, plan: null, refusal: error.message };
    }
  });
  state.cursor = { asks: history.cursor.asks + proposals.length, results: history.cursor.results };
  return { proposals, sources, transfer: transferSources(state) };
}

function transferSources({ search, priors }: Running): TransferSource[] {
  return search.sources().map((source) => ({
    ...source,
    trials: priors.get(source.family)?.find(({ name }) => name === source.name)?.observations.length ?? 0,
  }));
}
