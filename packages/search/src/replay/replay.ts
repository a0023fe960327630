import { type Config, InputError } from '@tunefarm/space';
import { type Key, keyFunction, usableTime } from '../history.ts';
import { createSearch } from '../search.ts';
import { findStrategy } from '../strategies/index.ts';
import type { Candidate, Prior, Search, SourceWeight } from '../types.ts';
import { listedSpace } from './listed-space.ts';

export interface ReplayOptions {
  /** The landscape. All configs have the same parameters. Of a repeated config, the first row counts. */
  observations: Prior['observations'];
  strategy: string;
  budget: number;
  /** A count, for the seeds from 0 up, or the seeds themselves. */
  seeds: number | readonly number[];
  priors?: Prior[];
  /** How many trials are asked before the oldest is told. 1 by default. */
  inFlight?: number;
}

export interface ReplayRun {
  seed: number;
  /** The optimum's time over the best time found, or 0 when every trial failed. */
  score: number;
  trials: Config[];
  /** How far each prior was trusted at the end. */
  sources: SourceWeight[];
}

export interface ReplayResult {
  /** The mean over the runs. */
  score: number;
  runs: ReplayRun[];
}

/** Runs a strategy against recorded times. It is told only the times that it asks for. */
export function replay(options: ReplayOptions): ReplayResult {
  const { observations, strategy, budget, priors, inFlight = 1 } = options;
  if (findStrategy(strategy).needsModel) {
    throw new InputError(`The ${strategy} strategy needs a family's time model, and a recording has none.`);
  }
  requireCount('The budget', budget);
  requireCount('The number of trials in flight', inFlight);
  requireCount(
    'The number of seeds',
    typeof options.seeds === 'number' ? options.seeds : options.seeds.length,
  );
  const seeds = typeof options.seeds === 'number' ? [...Array(options.seeds).keys()] : options.seeds;

  const space = listedSpace(observations.map(({ config }) => config));
  const keyOf = keyFunction(space);
  const times = new Map<Key, number | null>();
  for (const { config, timeMs } of observations.toReversed()) {
    times.set(keyOf(space.pointOf(config)!), usableTime(timeMs));
  }
  const timeOf = (config: Config) => times.get(keyOf(space.pointOf(config)!)) ?? null;
  const optimum = shortest([...times.values()]);
  if (optimum === Number.POSITIVE_INFINITY) {
    throw new InputError('No config in the recording has a time, so there is no optimum to score against.');
  }

  const runs = seeds.map((seed) => {
    const search = createSearch({
      strategy,
      seed,
      budget,
      families: [{ family: 'recording', space, priors }],
    });
    const trials = spend(search, budget, inFlight, timeOf);
    return { seed, score: optimum / shortest(trials.map(timeOf)), trials, sources: search.sources() };
  });
  return { score: runs.reduce((sum, run) => sum + run.score, 0) / runs.length, runs };
}

function spend(search: Search, budget: number, inFlight: number, timeOf: (config: Config) => number | null) {
  const asked: Candidate[] = [];
  for (let told = 0; ; told++) {
    for (const candidate of search.ask(Math.min(budget, told + inFlight) - asked.length))
      asked.push(candidate);
    const oldest = asked[told];
    if (!oldest) return asked.map(({ config }) => config);
    search.tell(oldest, timeOf(oldest.config));
  }
}

function shortest(times: (number | null)[]): number {
  return times.reduce<number>((least, time) => Math.min(least, time ?? least), Number.POSITIVE_INFINITY);
}

function requireCount(what: string, count: number): void {
  if (!Number.isInteger(count) || count < 1) {
    throw new InputError(`${what} must be a whole number of 1 or more, not ${count}.`);
  }
}
