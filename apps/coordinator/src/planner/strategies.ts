import { type Family, ShaderError, withSpirv } from '@tunefarm/kernels';
import {
  type Api,
  checkBuildOptions,
  InputError,
  type PackedPlan,
  type Problem,
  type SpaceSummary,
  type SweepSettings,
  type TransferSource,
  workspaceBytes,
} from '@tunefarm/plan';
import { packPlan } from '@tunefarm/plan/hash';
import { type Candidate, createSearch, type FamilySpace, type Prior, type Search } from '@tunefarm/search';
import { listSearch, presetsOf, validChosen } from './chosen.ts';
import { openKernel } from './kernel.ts';
import { predictorOf } from './probes.ts';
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
  /** By family and name. */
  probeMs: Record<string, Record<string, number>>;
}

/** What happened between the strategy's cursor and `cursor`. */
export interface History {
  asks: Candidate[];
  results: (Candidate & { timeMs: number | null })[];
  cursor: Cursor;
}

export type Proposal = Candidate &
  ({ plan: PackedPlan; predictedMs?: number } | { plan: null; refusal: string; buildLog?: string });

interface Running {
  search: Search;
  families: readonly Family[];
  problem: Problem;
  api: Api;
  maxWorkspace: number | undefined;
  predictors: Map<string, FamilySpace['predict']>;
  /** How many trials each source has, by family and name. */
  sourceSizes: Map<string, number>;
  /** The hashes of the last batch's programs. */
  lastSources: Set<string>;
  cursor: Cursor;
}

// One that is dropped is rebuilt from the database at its next ask.
const running = recentCache<number, Running>(1024);

export function strategyCursor(searchId: number): Cursor | null {
  return running.get(searchId)?.cursor ?? null;
}

export function startStrategy(searchId: number, start: StrategyStart): void {
  const { families } = openKernel(start.kernel);
  const { strategy, seed, budget, problem, priors, probeMs } = start;
  const predictors = new Map(
    families.map((family) => [family.name, predictorOf(family, start, probeMs[family.name])]),
  );
  const familySpaces = start.spaces.flatMap(({ family: name, defaultConfig }): FamilySpace[] => {
    const family = families.find((candidate) => candidate.name === name);
    if (!family || !defaultConfig) return [];
    const presets = [...presetsOf(family, problem).values()];
    const space = spaceOf(family, start);
    return [
      {
        family: name,
        space,
        start: defaultConfig,
        presets,
        priors: priors.get(name),
        predict: predictors.get(name),
      },
    ];
  });
  const search = start.configs
    ? listSearch(validChosen(start, start.configs))
    : createSearch({ strategy, seed, budget, families: familySpaces });
  const sourceSizes = new Map(
    [...priors].flatMap(([family, list]) =>
      list.map(({ name, observations }) => [`${family} ${name}`, observations.length] as const),
    ),
  );
  const maxWorkspace = start.limits?.maxWorkspace;
  const cursor = { asks: 0, results: 0 };
  running.set(searchId, {
    search,
    families,
    problem,
    api: start.device.api,
    maxWorkspace,
    predictors,
    sourceSizes,
    lastSources: new Set(),
    cursor,
  });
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
  const proposals = state.search.ask(count).map((candidate) => planFor(state, candidate, sources));
  state.cursor = { asks: history.cursor.asks + proposals.length, results: history.cursor.results };
  // A spec's configs share their source, which the database has had since the first batch.
  const newSources = new Map([...sources].filter(([hash]) => !state.lastSources.has(hash)));
  state.lastSources = new Set(sources.keys());
  const transfer: TransferSource[] = state.search
    .sources()
    .map((source) => ({ ...source, trials: state.sourceSizes.get(`${source.family} ${source.name}`) ?? 0 }));
  return { proposals, sources: newSources, transfer };
}

function planFor(state: Running, candidate: Candidate, sources: Map<string, string>): Proposal {
  const family = state.families.find(({ name }) => name === candidate.family)!;
  try {
    const plan = family.plan(state.problem, candidate.config, state.api);
    for (const { options } of plan.programs) checkBuildOptions(options);
    const workspace = workspaceBytes(plan);
    if (workspace > (state.maxWorkspace ?? workspace)) {
      throw new InputError(
        `Its workspace is ${workspace} bytes, and the limit (--max-workspace) is ${state.maxWorkspace}.`,
      );
    }
    const predictedMs = state.predictors.get(family.name)?.(candidate.config);
    return { ...candidate, plan: packPlan(withSpirv(plan), sources), predictedMs };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return {
      ...candidate,
      plan: null,
      refusal: error.message,
      ...(error instanceof ShaderError && { buildLog: error.log }),
    };
  }
}
