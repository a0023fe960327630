import { aggregateMoments, type ValueMoments } from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import type { View } from './view.ts';

const sampleSize = 5000;

const sum = (groups: ValueMoments[], term: (group: ValueMoments) => number) =>
  groups.reduce((total, group) => total + term(group), 0);

/**
 * The share of the variance that the groups explain, less what chance would give so many groups
 * (epsilon squared). Without that, the parameter with the most values would lead every young sweep.
 */
function explainedShare(groups: ValueMoments[]): number {
  const trials = sum(groups, (group) => group.trials);
  if (groups.length < 2 || trials <= groups.length) return 0;
  const mean = sum(groups, (group) => group.trials * group.mean) / trials;
  const between = sum(groups, (group) => group.trials * (group.mean - mean) ** 2);
  const within = sum(groups, (group) => group.trials * group.variance);
  if (between + within < 1e-18) return 0;
  return Math.max(
    0,
    (between - ((groups.length - 1) * within) / (trials - groups.length)) / (between + within),
  );
}

/** How much of the spread in log time each parameter explains by itself. The weightiest comes first. */
export async function importance(farm: Farm, view: View) {
  const moments = await aggregateMoments(farm.db, view, sampleSize);
  const groupsOf = (place: number) => moments.filter((group) => group.place === place);
  const parameters = view.parameters
    .map(({ name, values }, place) => ({
      name,
      values: values.length,
      share: explainedShare(groupsOf(place)),
    }))
    .filter(({ values }) => values > 1)
    .sort((a, b) => b.share - a.share || b.values - a.values);
  return { trials: sum(groupsOf(0), (group) => group.trials), parameters };
}
