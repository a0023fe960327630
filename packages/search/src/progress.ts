const leastGain = 0.01;

/**
 * Whether the last `patience` trials brought no progress: no time 1% or more under the last one that did.
 * Small gains add up. A failed trial (null) uses up patience like any other.
 */
export function progressHasStopped(timesInOrder: readonly (number | null)[], patience: number): boolean {
  let mark = Number.POSITIVE_INFINITY;
  let trialsSince = 0;
  for (const time of timesInOrder) {
    trialsSince++;
    if (time !== null && time < mark && time <= mark * (1 - leastGain)) {
      mark = time;
      trialsSince = 0;
    }
  }
  return trialsSince >= patience;
}
