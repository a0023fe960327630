import type { History } from './history.ts';
import type { Strategy } from './strategies/types.ts';

/** Trials that each family gets before its times are held against it. */
const openingTrials = 5;
/** The gain, as a logarithm, that a family is still credited with after its first trial. */
const hope = 3;
const leastShare = 0.03;

/** The index of the family that gets the next trial, or -1 when all are used up. */
export function nextFamily(histories: readonly History[], sharing: Strategy['sharing']): number {
  const bestMs = Math.min(...histories.map(bestTime));
  let chosen = -1;
  let least = Number.POSITIVE_INFINITY;
  histories.forEach((history, index) => {
    if (history.isUsedUp) return;
    const isOpening = history.askedCount < openingTrials;
    const share = sharing === 'even' || isOpening ? 1 : promise(history, bestMs);
    const served = history.askedCount / share;
    if (served < least) [chosen, least] = [index, served];
  });
  return chosen;
}

function bestTime(history: History): number {
  return history.ranking[0]?.timeMs ?? Number.POSITIVE_INFINITY;
}

/** 1 for the leader. It falls with the distance behind it, and the faster the more trials have shown that. */
function promise(history: History, bestMs: number): number {
  if (history.results.length === 0 || bestMs === Number.POSITIVE_INFINITY) return 1;
  const behind = Math.log(bestTime(history) / bestMs);
  const plausibleGain = hope / history.results.length ** 0.7;
  return Math.max(leastShare, Math.exp(-behind / plausibleGain));
}
