import {
  type DeviceRow,
  insertSearches,
  insertSweep,
  type NewSearch,
  type NewSweep,
  type Queries,
  type SweepRow,
  storeFiles,
} from '@tunefarm/db';
import { type Budget, genericDevice, InputError, type Problem } from '@tunefarm/plan';
import { findStrategy } from '@tunefarm/search';
import { mayServe } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import type { KernelRef } from '../planner/kernel.ts';
import { chooseModels, speaksApi } from './choose-models.ts';
import { failSweep, settleSweep } from './life-cycle.ts';
import { prepareSearches } from './prepare.ts';
import { kernelOf, readRequestedKernel, type SweepRequest } from './request.ts';
import { sourceHashOf } from './stale.ts';

const defaultTrials = 100;

function completeBudget({ budget, strategy, configs }: SweepRequest): Budget {
  const limited = Object.values(budget).some((limit) => limit !== undefined);
  return limited || strategy === 'exhaustive' || configs ? budget : { trials: defaultTrials };
}

/** A sweep that has passed every check, and is not stored yet. */
export interface PreparedSweep {
  sweep: Omit<NewSweep, 'networkId' | 'createdBy'>;
  searches: NewSearch[];
}

/** A strategy that goes by a time model takes only the families that have one. */
async function narrowKernel(
  farm: Farm,
  kernel: KernelRef,
  request: SweepRequest,
  problems: (string | Problem)[],
) {
  const chosen = { ...kernel, families: request.families ?? kernel.families };
  const resolved = await farm.planner.run('resolveProblems', chosen, problems);
  const { families, modelled } = resolved;
  if (!findStrategy(request.strategy).needsModel || request.configs) {
    return { ...resolved, kernel: { ...kernel, families: chosen.families && families }, warnings: [] };
  }
  if (modelled.length === 0) {
    throw new InputError(
      `The ${request.strategy} strategy needs a family with a time model, and ${families.join(', ')} has none.`,
    );
  }
  const warnings = families
    .filter((name) => !modelled.includes(name))
    .map((name) => `${name} is left out: it has no time model.`);
  return { ...resolved, kernel: { ...kernel, families: modelled }, warnings };
}

/** Checks all that can be checked first: a sweep that is refused queues nothing. */
export async function prepareSweep(farm: Farm, request: SweepRequest): Promise<PreparedSweep> {
  const { kernel: requested, priority, ...asked } = request;
  findStrategy(asked.strategy);
  const { files, base, ...read } = await readRequestedKernel(farm, requested);
  const given = base && asked.problems.length === 0 ? base.settings.problems : asked.problems;
  const { kernel, operation, problems, warnings } = await narrowKernel(farm, read.kernel, request, given);
  const settings = {
    ...asked,
    apis: asked.apis ?? (await farm.planner.run('commonApis', [{ kernel, problems }])),
    problems,
    families: kernel.families,
    edits: base && asked.edits.length === 0 ? base.settings.edits : asked.edits,
    limits: asked.limits ?? base?.settings.limits,
    budget: completeBudget(request),
    basedOn: base?.id ?? null,
    plansHash: kernel.given?.hash,
  };
  const chosen = await chooseModels(farm, settings);
  const searches =
    chosen.models.length > 0 ? await prepareSearches(farm, kernel, settings, chosen.models) : [];
  if (searches.length === 0) {
    // No device has joined yet, but a mistake in the edits can be found without one.
    await farm.planner.run('summariseSpaces', {
      ...settings,
      kernel,
      problem: problems[0]!,
      device: { ...genericDevice, api: settings.apis[0] ?? 'opencl' },
    });
  }
  await storeFiles(farm.db, files);
  const sweep = {
    kernel: kernel.name,
    operation,
    spec: kernel.spec,
    sourceHash: kernel.spec && sourceHashOf(kernel.spec),
    settings,
    priority,
    warnings: [...read.warnings, ...warnings, ...chosen.warnings],
  };
  return { sweep, searches };
}

export async function storeSweep(
  tx: Queries,
  { sweep, searches }: PreparedSweep,
  owners: Pick<NewSweep, 'networkId' | 'createdBy'>,
): Promise<number> {
  const { id } = await insertSweep(tx, { ...sweep, ...owners });
  await insertSearches(tx, id, searches);
  return id;
}

export async function createSweep(farm: Farm, request: SweepRequest, createdBy: string): Promise<number> {
  const prepared = await prepareSweep(farm, request);
  const sweepId = await farm.db.$transaction((tx) =>
    storeSweep(tx, prepared, { networkId: null, createdBy }),
  );
  farm.log.info({ sweepId, kernel: prepared.sweep.kernel, createdBy }, 'sweep created');
  farm.changes.announceWork();
  return sweepId;
}

/** A sweep that was made before any device had joined goes to the first that matches. True if one did. */
export async function adoptWaitingSweeps(
  farm: Farm,
  device: DeviceRow,
  waiting: SweepRow[],
): Promise<boolean> {
  const matching = waiting.filter(
    ({ id, settings }) =>
      farm.serves(id) &&
      speaksApi(device, settings) &&
      mayServe(device, { ...settings, modelId: device.modelId }),
  );
  for (const sweep of matching) {
    try {
      const searches = await prepareSearches(farm, await kernelOf(farm, sweep), sweep.settings, [
        device.model,
      ]);
      await insertSearches(farm.db, sweep.id, searches);
      await settleSweep(farm, sweep.id);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      await failSweep(farm, sweep.id, error.message);
    }
  }
  return matching.length > 0;
}
