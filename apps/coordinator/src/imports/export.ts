// Other tuners' files hold one kernel, problem and device each, so a sweep may become several.
import { aggregateFamilies, listSearches, readResultPages } from '@tunefarm/db';
import type { WrittenFormat } from '@tunefarm/formats';
import { InputError } from '@tunefarm/plan';
import { parametersOf } from '../analysis/view.ts';
import { keepModels, type Selection } from '../bundles/selection.ts';
import { modelsOf } from '../devices/models.ts';
import type { Farm } from '../farm.ts';
import { requireSearch, requireSweep } from '../sweeps/require.ts';

/** What there is to export: each family that has trials, in each search. */
export async function listRecordings(farm: Farm, { sweepIds, devices }: Selection) {
  for (const id of sweepIds) await requireSweep(farm, id);
  const searches = await listSearches(farm.db, sweepIds);
  const kept = new Set((await keepModels(farm, modelsOf(searches), devices)).map(({ id }) => id));
  const recordings = [];
  for (const { id: searchId, sweepId: sweep, model, problem } of searches) {
    if (!kept.has(model.id)) continue;
    for (const { family, trials } of await aggregateFamilies(farm.db, searchId))
      recordings.push({ sweep, searchId, family, device: model.name, problem, trials });
  }
  return recordings;
}

export async function exportRecording(
  farm: Farm,
  { searchId, family, format }: { searchId: number; family: string; format: WrittenFormat },
): Promise<string> {
  const search = await requireSearch(farm, searchId);
  const choices = new Map(parametersOf(search, family).map(({ name, values }) => [name, values]));
  const pages = await readResultPages(farm.db, searchId, family);
  if (pages.length === 0) throw new InputError(`${family} has no trials in this search.`);
  const { model, problem, flops } = search;
  return farm.planner.run(
    'writeRecording',
    format,
    { device: model.name, kernel: family, problem, flops, choices },
    pages,
  );
}
