import {
  findDevice,
  findSearch,
  latestSpecSweepId,
  listDevices,
  listFinalists,
  listNewestSearchIds,
  type ModelRow,
  type SearchRow,
} from '@tunefarm/db';
import { InputError } from '@tunefarm/plan';
import { isAvailable } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { createSweep } from '../sweeps/create.ts';
import { readRequestedKernel, type SweepRequest, sweepRequestSchema } from '../sweeps/request.ts';
import { type Staleness, sourceHashOf, stalenessOf } from '../sweeps/stale.ts';
import { problemKey } from './selection.ts';

/** A spec as it is now, which the farm may not have seen yet. */
export type Upload = Extract<SweepRequest['kernel'], { entry: string }>;

interface StaleResult {
  search: SearchRow;
  reason: Staleness;
  /** What its device is now. */
  model: ModelRow;
  upload: Upload | undefined;
}

async function findStale(farm: Farm, uploads: Upload[]): Promise<StaleResult[]> {
  const current = new Map<string, { upload: Upload; sourceHash: string }>();
  for (const upload of uploads) {
    const spec = (await readRequestedKernel(farm, upload)).kernel.spec!;
    current.set(spec.name, { upload, sourceHash: sourceHashOf(spec) });
  }
  const newest: SearchRow[] = [];
  for (const id of await listNewestSearchIds(farm.db)) newest.push((await findSearch(farm.db, id))!);

  const stale = new Map<string, StaleResult>();
  for (const search of newest) {
    const [winner] = await listFinalists(farm.db, search.id);
    if (!winner) continue;
    const { operation, sourceHash } = search.sweep;
    const given = sourceHash === null ? undefined : current.get(operation);
    const known = await stalenessOf(farm, search, winner);
    const reason = known === 'driver' || !given ? known : given.sourceHash === sourceHash ? null : 'source';
    if (!reason) continue;
    const model = reason === 'driver' ? (await findDevice(farm.db, winner.deviceId))!.model : search.model;
    const hasSuccessor = newest.some(
      (other) => other !== search && other.modelId === model.id && problemKey(other) === problemKey(search),
    );
    if (!hasSuccessor)
      stale.set(`${problemKey(search)}\n${model.id}`, { search, reason, model, upload: given?.upload });
  }
  return [...stale.values()];
}

/** With the strategy and budget that found the stale winners. */
async function retuneTogether(farm: Farm, results: StaleResult[], createdBy: string) {
  const { search, model, upload } = results[0]!;
  const { kernel, operation, sourceHash, settings } = search.sweep;
  const devices = await listDevices(farm.db, model.id);
  if (!devices.some((device) => isAvailable(farm, device)))
    return { sweepId: null, obstacle: 'Its devices are offline or paused.' };
  const { strategy, seed, budget, edits, configs, families, limits, objective, timeoutMs, transfer } =
    settings;
  const request = sweepRequestSchema.parse({
    kernel: upload ?? (sourceHash === null ? kernel : { sweep: await latestSpecSweepId(farm.db, operation) }),
    problems: results.map((result) => result.search.problem),
    selector: { model: model.id },
    pruning: settings.pruning,
    ...{ strategy, seed, budget, edits, configs, families, limits, objective, timeoutMs, transfer },
  });
  try {
    return { sweepId: await createSweep(farm, request, createdBy), obstacle: null };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { sweepId: null, obstacle: error.message };
  }
}

function view({ search, reason, model }: StaleResult) {
  const { operation, id } = search.sweep;
  return {
    operation,
    problem: search.problem,
    model: model.name,
    driverVersion: model.info.driverVersion,
    reason,
    staleSweepId: id,
  };
}

/** The winners that a new driver or source has overtaken, and that nothing has replaced. */
export async function listStale(farm: Farm, uploads: Upload[]) {
  return (await findStale(farm, uploads)).map(view);
}

/** Queues a sweep for each stale one and device model. `obstacle` says why, where it could not. */
export async function retuneStale(farm: Farm, uploads: Upload[], createdBy: string) {
  const groups = new Map<string, StaleResult[]>();
  for (const result of await findStale(farm, uploads)) {
    const key = `${result.search.sweepId} ${result.model.id}`;
    groups.set(key, [...(groups.get(key) ?? []), result]);
  }
  const queued = [];
  for (const results of groups.values()) {
    const outcome = await retuneTogether(farm, results, createdBy);
    queued.push(...results.map((result) => ({ ...view(result), ...outcome })));
  }
  return queued;
}
