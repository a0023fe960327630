import {
  countOutcomes,
  countReused,
  type DeviceRow,
  type FinalistRow,
  findTrialsByPlan,
  listDevices,
  listFastest,
  listFinalists,
  listSearches,
  type OutcomeCounts,
  type SearchRow,
  type SweepRow,
} from '@tunefarm/db';
import { isAvailable, mayServe } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { rooflineOfWinner } from '../probes/roofline.ts';
import { isOpen } from './life-cycle.ts';
import { requireSweep } from './require.ts';
import { stalenessOf } from './stale.ts';
import { gflops, orderedConfig, viewTrial } from './trial-view.ts';

function viewFinalist(search: SearchRow, finalist: FinalistRow) {
  const { trialId, trial, timeMs, lowMs, highMs, ratio, tied, isDefault, result } = finalist;
  return {
    trialId,
    family: trial.family,
    config: orderedConfig(search, trial),
    timeMs,
    lowMs,
    highMs,
    gflops: gflops(search.flops, timeMs),
    error: trial.error,
    workspace: trial.workspace,
    energyMj: finalist.energyMj ?? trial.energyMj,
    ratio,
    tied,
    isDefault,
    verified: result.verified,
    clock: result.clock,
    rounds: result.samples.length,
  };
}

async function viewWinner(farm: Farm, search: SearchRow, finalists: FinalistRow[]) {
  const winner = finalists[0];
  if (!winner) return null;
  // Configs that give one and the same plan tie without a race.
  const level = finalists.filter((finalist) => finalist === winner || finalist.tied);
  const ties = await findTrialsByPlan(
    farm.db,
    search.id,
    level.map(({ trial }) => trial.planHash!),
  );
  return {
    ...viewFinalist(search, winner),
    /** Over the default config; null where that failed. */
    speedUp: finalists.find((finalist) => finalist.isDefault)?.ratio ?? null,
    ties: ties.filter((trial) => trial.id !== winner.trialId).map((trial) => orderedConfig(search, trial)),
    stale: await stalenessOf(farm, search, winner),
    roofline: await rooflineOfWinner(farm, search, winner),
  };
}

/** What an unfinished search is waiting for, when it is not merely its turn. */
function whyWaiting(farm: Farm, search: SearchRow, devices: DeviceRow[]): string | null {
  if (!isOpen(search) || search.sweep.state !== 'running') return null;
  const matching = devices.filter((device) =>
    mayServe(device, { ...search.sweep.settings, modelId: search.modelId }),
  );
  const available = matching.filter((device) => isAvailable(farm, device));
  if (available.length > 0)
    return available.every((device) => device.waitReason) ? available[0]!.waitReason : null;
  return matching.length === 0
    ? `Waiting for a ${search.model.name}: the farm has none with driver ${search.model.info.driverVersion} now.`
    : `Waiting for ${search.model.name}, which is offline or paused.`;
}

async function viewSearch(
  farm: Farm,
  search: SearchRow,
  tally: { counts: OutcomeCounts; reused: number },
  devices: DeviceRow[],
) {
  const { id, model, problem, state, message, flops, target, results, bestMs, spaces, sources } = search;
  const finalists = state === 'done' ? await listFinalists(farm.db, id) : [];
  const imported = search.sweep.settings.imported !== undefined;
  const [fastest] = imported ? await listFastest(farm.db, id, 'time', 1) : [];
  return {
    id,
    model: {
      id: model.id,
      name: model.name,
      vendor: model.info.vendor,
      driverVersion: model.info.driverVersion,
    },
    problem,
    state,
    message,
    waiting: whyWaiting(farm, search, devices),
    flops,
    target,
    results,
    ...tally,
    maxError: search.maxError,
    bestMs,
    bestGflops: gflops(flops, bestMs),
    /** False when the kernel has no reference. */
    verified: search.verified,
    startedAt: search.startedAt,
    deadlineAt: search.deadlineAt,
    finishedAt: search.finishedAt,
    spaces,
    sources,
    finalists: finalists.map((finalist) => viewFinalist(search, finalist)),
    winner: await viewWinner(farm, search, finalists),
    imported,
    /** An import had no finals, so it has this in place of a winner. */
    fastest: fastest ? viewTrial(search, fastest) : null,
  };
}

export async function viewSweeps(farm: Farm, sweeps: SweepRow[]) {
  const searches = await listSearches(
    farm.db,
    sweeps.map((sweep) => sweep.id),
  );
  const ids = searches.map((search) => search.id);
  const [counts, reused] = await Promise.all([countOutcomes(farm.db, ids), countReused(farm.db, ids)]);
  const devices = searches.some(isOpen) ? await listDevices(farm.db) : [];
  const tallyOf = ({ id }: SearchRow) => ({ counts: counts.get(id)!, reused: reused.get(id) ?? 0 });
  return Promise.all(
    sweeps.map(async (sweep) => {
      const own = searches.filter((search) => search.sweepId === sweep.id);
      const hasNoDevice = own.length === 0 && sweep.state === 'running';
      return {
        id: sweep.id,
        kernel: sweep.kernel,
        operation: sweep.operation,
        state: sweep.state,
        waiting: hasNoDevice ? 'Waiting for a device to join the farm.' : null,
        priority: sweep.priority,
        networkId: sweep.networkId,
        settings: sweep.settings,
        warnings: sweep.warnings,
        createdBy: sweep.createdBy,
        createdAt: sweep.createdAt,
        finishedAt: sweep.finishedAt,
        searches: await Promise.all(own.map((search) => viewSearch(farm, search, tallyOf(search), devices))),
      };
    }),
  );
}

export async function viewSweep(farm: Farm, id: number) {
  const sweep = await requireSweep(farm, id);
  return (await viewSweeps(farm, [sweep]))[0]!;
}
