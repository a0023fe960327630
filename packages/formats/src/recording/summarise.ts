import { InputError, median } from '@tunefarm/plan';
import { speedName } from './facts.ts';
import type { Observation, Reading, Recording, Skipped } from './types.ts';
import { prunedReason } from './vocabulary.ts';

export function summarise({ rows, warnings, ...about }: Reading): Recording {
  const trials = rows.filter((row) => 'config' in row);
  const skipped = rows.filter((row) => 'skipped' in row);
  const skips = describeSkips(skipped);
  if (trials.length === 0) throw new InputError(['It has no trials.', ...skips].join(' '));
  if (about.parameters.length === 0) throw new InputError('Its trials have no parameters.');
  const flops = flopsOf(trials);
  // The speed follows from the time and the FLOP count, so it need not be kept.
  if (flops) for (const { measurements } of trials) delete measurements?.[speedName];
  const merged = mergeRepeats(trials, about.parameters);
  return {
    ...about,
    flops,
    observations: merged.observations,
    pruned: skipped.filter((row) => row.skipped === prunedReason).length,
    warnings: [...warnings, ...skips, ...merged.warnings],
  };
}

/** Where every trial's speed and time give the same count. */
function flopsOf(trials: Observation[]): number | undefined {
  const counts = trials.flatMap(({ timeMs, measurements }) =>
    timeMs === null ? [] : [(measurements?.[speedName] ?? 0) * timeMs * 1e6],
  );
  const [first = 0] = counts;
  const agree = first >= 1 && counts.every((count) => Math.abs(count / first - 1) < 1e-6);
  return agree ? Number(first.toPrecision(13)) : undefined;
}

/** Gives each config once. One that was timed at all gets its median time. */
export function mergeRepeats(
  trials: Observation[],
  parameters: string[],
): Pick<Recording, 'observations' | 'warnings'> {
  const groups = groupBy(trials, ({ config }) => JSON.stringify(parameters.map((name) => config[name])));
  const repeats = trials.length - groups.length;
  return {
    observations: groups.map(merge),
    warnings: repeats > 0 ? [`Merged ${rowCount(repeats)} that repeated a config, by the median time.`] : [],
  };
}

function merge(repeats: Observation[]): Observation {
  const timed = repeats.filter(({ timeMs }) => timeMs !== null);
  if (timed.length < 2) return timed[0] ?? repeats[0]!;
  return {
    ...timed[0]!,
    timeMs: median(timed.map(({ timeMs }) => timeMs!)),
    samples: timed.flatMap(({ samples, timeMs }) => samples ?? timeMs!),
  };
}

function describeSkips(skips: Skipped[]): string[] {
  return groupBy(skips, ({ skipped }) => skipped).map((group) => {
    const { skipped, place } = group[0]!;
    const where = `${group.length > 1 ? 'first at ' : ''}${place.slice(0, 200)}`;
    return `Skipped ${rowCount(group.length)}: ${skipped} (${where}).`;
  });
}

function rowCount(count: number): string {
  return count === 1 ? '1 row' : `${count} rows`;
}

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return [...groups.values()];
}
