import { addSweepWarning, readProbeTimes, type SearchRow, storeProbeTimes, updateSearch } from '@tunefarm/db';
import { InputError, type TrialResult } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import type { ModelProbe } from '../planner/probes.ts';
import { endProbe, probesDevice } from '../probes/run.ts';
import { changeSearch } from './life-cycle.ts';
import { spaceRequestOf } from './request.ts';
import { requireSearch } from './require.ts';

/** The micro-benchmarks that the time models of the search's families need. */
export async function probesOf(farm: Farm, search: SearchRow) {
  return farm.planner.run('makeProbes', await spaceRequestOf(farm, search));
}

/** A family gets its model only where every one of its probes has a time. */
function timesByFamily(probes: ModelProbe[], times: ReadonlyMap<string, number>) {
  const failed = new Set(probes.filter(({ hash }) => !times.has(hash)).map(({ family }) => family));
  const byFamily: NonNullable<SearchRow['probeMs']> = {};
  for (const { family, name, hash } of probes.filter((probe) => !failed.has(probe.family))) {
    byFamily[family] = { ...byFamily[family], [name]: times.get(hash)! };
  }
  return byFamily;
}

/** Takes the times from earlier sweeps on this device model. False unless they have them all. */
export async function reuseProbes(farm: Farm, searchId: number): Promise<boolean> {
  const search = await requireSearch(farm, searchId);
  if (search.probeMs) return true;
  if (search.sweep.settings.fresh) return false;
  const { probes } = await probesOf(farm, search);
  const times = await readProbeTimes(
    farm.db,
    search.modelId,
    probes.map(({ hash }) => hash),
  );
  if (probes.some(({ hash }) => !times.has(hash))) return false;
  await updateSearch(farm.db, searchId, { probeMs: timesByFamily(probes, times) });
  return true;
}

/** Takes the probes' results, or why there are none. A search goes on without a model whose probes failed. */
export async function storeProbes(
  farm: Farm,
  searchId: number,
  outcome: TrialResult[] | string,
): Promise<void> {
  const search = await requireSearch(farm, searchId);
  if (probesDevice(search)) {
    await changeSearch(farm, searchId, (tx, current) => endProbe(tx, current, outcome));
    return;
  }
  const { probes } = await probesOf(farm, search);
  const results = typeof outcome === 'string' ? [] : outcome;
  if (typeof outcome !== 'string' && results.length !== probes.length) {
    throw new InputError(`There are ${probes.length} probes, but ${results.length} results came.`);
  }
  const times = new Map(
    results.flatMap((result, index) =>
      result.outcome === 'ok' ? [[probes[index]!.hash, result.timeMs] as const] : [],
    ),
  );
  await storeProbeTimes(farm.db, search.modelId, times);
  await updateSearch(farm.db, searchId, { probeMs: timesByFamily(probes, times) });
  const failure =
    typeof outcome === 'string' ? outcome : results.find((result) => result.outcome !== 'ok')?.message;
  if (failure === undefined) return;
  await addSweepWarning(
    farm.db,
    search.sweepId,
    `A time model's probe failed on ${search.model.name}, so that model is not used: ${failure}`,
  );
}
