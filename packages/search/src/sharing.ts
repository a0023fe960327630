import type { History } from './history.ts';
import type { FamilySpace } from './types.ts';

/** A family, as far as its share of the trials goes. */
export interface Rival {
  history: History;
  /** The trials that it gets before its times are held against it. */
  openingTrials: number;
  /** From 0 to 1: how it fared against the other families elsewhere. */
  reputation: number;
}

/** The gain, as a logarithm, that a family is still credited with after its first trial. */
const hope = 3;
const leastShare = 0.03;

/** Openings take no more than a third of the budget, except that every preset gets its trial. */
export function openingLength(starts: number, families: number, budget: number | undefined): number {
  return Math.max(starts, Math.min(5, Math.floor((budget ?? Number.POSITIVE_INFINITY) / (3 * families))));
}

/** A family that was this far behind the best elsewhere, as a logarithm, opens with 1/e of the trials. */
const forgivenLag = 0.2;

/** Each family's, from the source in which it did best against the others. One that was never tried has 1. */
export function reputations(families: readonly FamilySpace[]): number[] {
  const bestTimes = families.map(({ priors = [] }) =>
    priors.map(({ name, observations }) => ({
      name,
      timeMs: observations.reduce((best, { timeMs }) => Math.min(best, timeMs ?? best), Number.MAX_VALUE),
    })),
  );
  const winningMs = (source: string) =>
    Math.min(...bestTimes.flat().flatMap(({ name, timeMs }) => (name === source ? [timeMs] : [])));
  return bestTimes.map((sources) => {
    if (sources.length === 0) return 1;
    const lag = Math.min(...sources.map(({ name, timeMs }) => Math.log(timeMs / winningMs(name))));
    return Math.max(leastShare, Math.exp(-lag / forgivenLag));
  });
}

/** The one that is furthest short of its share. `all` includes those that have nothing left to try. */
export function nextRival<R extends Rival>(
  open: readonly R[],
  all: readonly R[],
  even: boolean,
): R | undefined {
  const bestMs = Math.min(...all.map(({ history }) => bestTime(history)));
  let chosen: R | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const rival of open) {
    const share = even ? 1 : shareOf(rival, bestMs);
    const served = (rival.history.askedCount + 1) / share;
    if (served < least) [chosen, least] = [rival, served];
  }
  return chosen;
}

function bestTime(history: History): number {
  return history.ranking[0]?.timeMs ?? Number.POSITIVE_INFINITY;
}

/** 1 for the leader. It falls with the distance behind it, and the faster the more trials have shown that. */
function shareOf({ history, openingTrials, reputation }: Rival, bestMs: number): number {
  if (history.results.length === 0 || bestMs === Number.POSITIVE_INFINITY) return reputation;
  const behind = Math.log(bestTime(history) / bestMs);
  const plausibleGain = hope / history.results.length ** 0.7;
  const promise = Math.max(leastShare, Math.exp(-behind / plausibleGain));
  const isOpening = history.askedCount < openingTrials;
  if (behind < forgivenLag) return isOpening ? Math.max(reputation, promise) : promise;
  return isOpening ? reputation : Math.max(leastShare, promise * Math.sqrt(reputation));
}
