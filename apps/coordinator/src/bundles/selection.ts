// Which winners a bundle is made of.

import {
  type FinalistRow,
  listDevices,
  listFinalists,
  listSearches,
  type SearchRow,
  type SweepRow,
} from '@tunefarm/db';
import { formatValues, InputError, type Selector, selectorSchema } from '@tunefarm/plan';
import * as z from 'zod';
import { idSchema } from '../api/trpc.ts';
import { matchesSelector } from '../devices/selector.ts';
import type { Farm } from '../farm.ts';
import { requireSweep } from '../sweeps/require.ts';
import { type Staleness, stalenessOf } from '../sweeps/stale.ts';

/** A model is kept when it matches any of the selectors. With none, all are. */
export const devicesSchema = z.array(selectorSchema).max(1000).default([]);

export const selectionSchema = z.object({
  sweepIds: z.array(idSchema).min(1).max(1000),
  devices: devicesSchema,
});
export type Selection = z.infer<typeof selectionSchema>;

/** One problem on one device model. */
export interface Cell {
  search: SearchRow;
  /** The winner comes first. */
  finalists: FinalistRow[];
  stale: Staleness | null;
}

/** Labels belong to devices, so a model has those of each of its devices in turn. */
export async function keepModels<Model extends Parameters<typeof matchesSelector>[0]['model']>(
  farm: Farm,
  models: Model[],
  selectors: Selector[],
): Promise<Model[]> {
  if (selectors.length === 0) return models;
  const devices = await listDevices(farm.db);
  const matches = (model: Model, selector: Selector) =>
    [{}, ...devices.filter(({ modelId }) => modelId === model.id).map(({ labels }) => labels)].some(
      (labels) => matchesSelector({ model, labels }, selector),
    );
  const idle = selectors.find((selector) => !models.some((model) => matches(model, selector)));
  if (idle) {
    const known = [...new Set(models.map(({ name }) => name))].join(', ');
    throw new InputError(`No device model matches ${formatValues(idle)}. There are: ${known || 'none'}.`);
  }
  return models.filter((model) => selectors.some((selector) => matches(model, selector)));
}

async function readSweeps(farm: Farm, ids: number[]): Promise<SweepRow[]> {
  const sweeps: SweepRow[] = [];
  for (const id of new Set(ids)) {
    const sweep = await requireSweep(farm, id);
    if (sweep.settings.plansHash) throw new InputError(`Sweep ${id} checked a bundle, and tuned nothing.`);
    if (sweep.settings.imported) {
      throw new InputError(
        `Sweep ${id} was imported, so it has no plans for a bundle. To export its trials, give --format t4 or kernel-tuner.`,
      );
    }
    // An app would get one kernel on some devices, and another on the rest.
    const rival = sweeps.find(
      (other) => other.operation === sweep.operation && other.sourceHash !== sweep.sourceHash,
    );
    if (rival) {
      throw new InputError(
        `Sweeps ${rival.id} and ${id} tuned different sources of ${sweep.operation}. Leave one out.`,
      );
    }
    sweeps.push(sweep);
  }
  return sweeps;
}

export const problemKey = ({ sweep, problemHash }: SearchRow) => `${sweep.operation}\n${problemHash}`;
const cellKey = (search: SearchRow) => `${problemKey(search)}\n${search.modelId}`;

/**
 * Where several sweeps tuned one problem on one model, the newest winner counts. `gaps` are the searches that
 * left their place empty. The order depends on the results alone.
 */
export async function selectCells(
  farm: Farm,
  { sweepIds, devices }: Selection,
): Promise<{ cells: Cell[]; gaps: SearchRow[] }> {
  await readSweeps(farm, sweepIds);
  const all = await listSearches(farm.db, sweepIds);
  const kept = new Set(
    (
      await keepModels(
        farm,
        all.map(({ model }) => model),
        devices,
      )
    ).map(({ id }) => id),
  );
  const newest = new Map<string, SearchRow>();
  for (const search of all.filter(({ modelId }) => kept.has(modelId))) {
    if (search.state === 'done' || newest.get(cellKey(search))?.state !== 'done')
      newest.set(cellKey(search), search);
  }
  const cells: Cell[] = [];
  const gaps: SearchRow[] = [];
  for (const key of [...newest.keys()].sort()) {
    const search = newest.get(key)!;
    const finalists = search.state === 'done' ? await listFinalists(farm.db, search.id) : [];
    if (finalists[0]) cells.push({ search, finalists, stale: await stalenessOf(farm, search, finalists[0]) });
    else gaps.push(search);
  }
  return { cells, gaps };
}
