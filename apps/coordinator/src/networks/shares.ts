import { canonicalJson, type Layer } from '@tunefarm/plan';

/** Layers with one key are tuned once. */
export const layerKey = ({ operation, problem }: Pick<Layer, 'operation' | 'problem'>) =>
  canonicalJson([operation, problem]);

export interface Claimant {
  /** The time that it takes in one pass of the network. */
  timeMs: number;
  /** The trials that it has had, and the most that its space allows. */
  spent: number;
  most: number;
}

/** Hands out `trials` further trials so that each one's total comes as near to its share of the time as it can. */
export function shareTrials(claimants: Claimant[], trials: number): number[] {
  const totals = claimants.map(({ spent }) => spent);
  // In large steps first, so that a budget of millions takes no longer.
  for (let left = trials; left > 0; ) {
    const need = (index: number) =>
      totals[index]! < claimants[index]!.most ? claimants[index]!.timeMs / (totals[index]! + 1) : -1;
    const neediest = [...totals.keys()].reduce((best, index) => (need(index) > need(best) ? index : best), 0);
    if (claimants.length === 0 || need(neediest) < 0) break;
    const step = Math.min(
      Math.ceil(left / (100 * claimants.length)),
      claimants[neediest]!.most - totals[neediest]!,
    );
    totals[neediest]! += step;
    left -= step;
  }
  return totals;
}
