import { type Bundle, deviceDistance, matches } from '@tunefarm/bundle/writing';
import { canonicalJson } from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import { gflops } from '../sweeps/trial-view.ts';

/** A bundle's winners as a flat list: one for each problem and device model. */
export function entriesOf({ operations, models }: Bundle) {
  return operations.flatMap(({ name: operation, problems }) =>
    problems.flatMap(({ problem, flops, variants, results }) =>
      results.map(({ model: modelId, winner, timeMs, lowMs, highMs, verified }) => {
        const { family, config, plan } = variants[winner]!;
        return {
          operation,
          problem,
          model: models.find(({ id }) => id === modelId)!,
          family,
          config,
          timeMs,
          lowMs,
          highMs,
          gflops: gflops(flops, timeMs),
          verified,
          planHash: hashJson(plan),
          sourceHashes: plan.programs.map(({ sourceHash }) => sourceHash),
        };
      }),
    ),
  );
}
export type Entry = ReturnType<typeof entriesOf>[number];

export interface Difference {
  /** `retimed` is the same plan with another time or driver. */
  change: 'added' | 'removed' | 'replaced' | 'retimed' | 'same';
  before: Entry | null;
  after: Entry | null;
  /** The time after over the time before. */
  ratio: number | null;
}

function changeOf(before: Entry, after: Entry): Difference['change'] {
  if (before.planHash !== after.planHash) return 'replaced';
  return before.timeMs === after.timeMs && before.model.id === after.model.id ? 'same' : 'retimed';
}

/** A model that has left is paired with the one that it became by a driver update. */
export function compareBundles(older: Bundle, newer: Bundle): Difference[] {
  const unpaired = new Set(entriesOf(older));
  function take(after: Entry, reach: number): Entry | undefined {
    const before = [...unpaired].find(
      ({ operation, problem, model }) =>
        operation === after.operation &&
        (reach === 0
          ? model.id === after.model.id
          : deviceDistance(model.device, after.model.device) <= reach) &&
        canonicalJson(problem) === canonicalJson(after.problem),
    );
    if (before) unpaired.delete(before);
    return before;
  }
  const pairs = entriesOf(newer).map((after) => ({ after, same: take(after, 0) }));
  const present = pairs.map(({ after, same }): Difference => {
    const before = same ?? take(after, matches.indexOf('other-driver'));
    if (!before) return { change: 'added', before: null, after, ratio: null };
    return { change: changeOf(before, after), before, after, ratio: after.timeMs / before.timeMs };
  });
  return [
    ...present,
    ...[...unpaired].map((before): Difference => ({ change: 'removed', before, after: null, ratio: null })),
  ];
}
