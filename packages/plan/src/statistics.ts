export interface Interval {
  low: number;
  high: number;
}

export function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

/**
 * A 95% confidence interval for the median, from order statistics: kernel times have long tails, so it
 * assumes no distribution. Under 6 samples it is their whole range, and less than 95% sure.
 */
export function medianInterval(samples: readonly number[]): Interval {
  const sorted = samples.toSorted((a, b) => a - b);
  const n = sorted.length;
  let logChance = -n * Math.LN2;
  let tail = Math.exp(logChance);
  let trimmed = 0;
  for (;;) {
    logChance += Math.log((n - trimmed) / (trimmed + 1));
    tail += Math.exp(logChance);
    if (tail > 0.025) break;
    trimmed++;
  }
  return { low: sorted[trimmed]!, high: sorted[n - 1 - trimmed]! };
}

/** A smaller difference does not last from one day to the next, however many samples show it. */
const tieMargin = 0.02;

export interface Standing extends Interval {
  /** Into the list that was ranked. */
  index: number;
  timeMs: number;
  /** This one's time over the winner's, round by round. */
  ratio: number;
  /** The rounds do not show that it is slower than the winner. False for the winner itself. */
  tied: boolean;
}

/** One variant's time over another's, in each round that both took part in. */
function ratios(samples: readonly number[], to: readonly number[]): number[] {
  return samples.slice(0, to.length).map((sample, round) => sample / to[round]!);
}

/**
 * Ranks variants that were timed in interleaved rounds: sample i of each list is from round i. They are
 * compared within a round, which cancels drift and the load of neighbours. A list may end early, and is then
 * compared over the rounds that it has. The winner comes first.
 */
export function rankInterleaved(variants: readonly (readonly number[])[]): Standing[] {
  if (variants.length === 0) return [];
  const rounds = Math.max(...variants.map((samples) => samples.length));
  // Only those that ran in every round, or the mean would jump when a slow one leaves.
  const stayers = variants.filter((samples) => samples.length === rounds);
  const roundMeans = Array.from({ length: rounds }, (_, round) =>
    Math.exp(stayers.reduce((sum, samples) => sum + Math.log(samples[round]!), 0) / stayers.length),
  );
  const ranked = variants
    .map((samples, index) => ({ samples, index, score: median(ratios(samples, roundMeans)) }))
    .sort((a, b) => a.score - b.score);
  return ranked.map(({ samples, index }, place) => {
    const toWinner = ratios(samples, ranked[0]!.samples);
    const ratio = median(toWinner);
    const tied = place > 0 && (ratio <= 1 + tieMargin || medianInterval(toWinner).low <= 1);
    return { index, timeMs: median(samples), ...medianInterval(samples), ratio, tied };
  });
}

/** The fewest samples whose range holds their median with 95% confidence. */
const leastRounds = 6;

/** More rounds would change nothing: each variant is surely slower than the winner, or surely as good. */
export function isSettled(variants: readonly (readonly number[])[]): boolean {
  if (variants.some((samples) => samples.length < leastRounds)) return false;
  const [winner, ...others] = rankInterleaved(variants).map(({ index }) => variants[index]!);
  return others.every((samples) => {
    const { low, high } = medianInterval(ratios(samples, winner!));
    return low > 1 || (low >= 1 - tieMargin && high <= 1 + tieMargin);
  });
}
