import { deleteSweeps, deleteUnusedFiles, listFinishedSweeps } from '@tunefarm/db';
import { InputError } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { requireSweep } from './require.ts';

/** Deletes a sweep that has ended, with its trials. Published bundles are whole without it. */
export async function deleteSweep(farm: Farm, id: number): Promise<void> {
  const { finishedAt, state, networkId } = await requireSweep(farm, id);
  if (!finishedAt) throw new InputError(`Sweep ${id} is ${state}. Cancel it first.`);
  if (networkId !== null) await requireNetworkEnded(farm, id, networkId);
  await remove(farm, [id]);
}

async function requireNetworkEnded(farm: Farm, id: number, networkId: number): Promise<void> {
  if ((await listFinishedSweeps(farm.db, new Date())).includes(id)) return;
  throw new InputError(`Sweep ${id} is part of network ${networkId}, which is still being tuned.`);
}

/** Deletes the sweeps that ended before then. Returns their ids, also on a dry run. */
export async function pruneSweeps(farm: Farm, before: Date, dryRun: boolean): Promise<number[]> {
  const ids = await listFinishedSweeps(farm.db, before);
  if (!dryRun) await remove(farm, ids);
  return ids;
}

async function remove(farm: Farm, ids: number[]): Promise<void> {
  await deleteSweeps(farm.db, ids);
  farm.log.info({ sweepIds: ids, fileBytes: await deleteUnusedFiles(farm.db) }, 'sweeps deleted');
}
