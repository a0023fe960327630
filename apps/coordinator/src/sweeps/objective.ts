import type { SearchRow, TrialRow } from '@tunefarm/db';

export const minimisesEnergy = (search: SearchRow) => search.sweep.settings.objective === 'energy';

/** What the search minimises: energy, or time as corrected for drift. Null for a trial that failed. */
export function costOf(
  search: SearchRow,
  trial: Pick<TrialRow, 'timeMs' | 'drift' | 'energyMj'>,
): number | null {
  return minimisesEnergy(search) ? trial.energyMj : trial.timeMs && trial.timeMs / trial.drift;
}
