import {
  type DeviceRow,
  insertSearches,
  insertSweep,
  listDevices,
  listSweepsWithoutSearches,
  type ModelRow,
  storeFiles,
} from '@tunefarm/db';
import { type Budget, formatValues, genericDevice, InputError, type Selector } from '@tunefarm/plan';
import { findStrategy } from '@tunefarm/search';
import { modelsOf } from '../devices/models.ts';
import { matchesSelector } from '../devices/selector.ts';
import { isAvailable } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { failSweep, settleSweep } from './life-cycle.ts';
import { prepareSearches } from './prepare.ts';
import { kernelOf, readRequestedKernel, type SweepRequest } from './request.ts';
import { sourceHashOf } from './stale.ts';

const defaultTrials = 100;

function completeBudget({ budget, strategy, configs }: SweepRequest): Budget {
  const limited = Object.values(budget).some((limit) => limit !== undefined);
  return limited || strategy === 'exhaustive' || configs ? budget : { trials: defaultTrials };
}

/**
 * The device models that a sweep runs on. One whose devices are all away is left out, so that a phone in a
 * drawer holds nobody up, unless there is no other: then the sweep waits for it.
 */
export async function chooseModels(
  farm: Farm,
  selector: Selector,
): Promise<{ models: ModelRow[]; warnings: string[] }> {
  const devices = await listDevices(farm.db);
  const matching = devices.filter((device) => matchesSelector(device, selector));
  if (matching.length === 0 && devices.length > 0) {
    const known = devices
      .slice(0, 20)
      .map(
        ({ model, labels }) =>
          `\n  ${formatValues({ api: model.info.api, vendor: model.info.vendor, model: model.name, ...labels })}`,
      );
    throw new InputError(
      `No device matches ${formatValues(selector)}. The farm has:${[...new Set(known)].join('')}`,
    );
  }
  const present = modelsOf(matching.filter((device) => isAvailable(farm, device)));
  if (present.length === 0) return { models: modelsOf(matching), warnings: [] };
  const away = modelsOf(matching).filter((model) => !present.some(({ id }) => id === model.id));
  return {
    models: present,
    warnings: away.map(({ name }) => `${name} is left out: it is offline or paused.`),
  };
}

/** Checks all that can be checked first: a sweep that is refused queues nothing. */
export async function createSweep(farm: Farm, request: SweepRequest, createdBy: string): Promise<number> {
  const { kernel: requested, ...asked } = request;
  findStrategy(asked.strategy);
  const { kernel, files, warnings, base } = await readRequestedKernel(farm, requested);
  const given = base && asked.problems.length === 0 ? base.settings.problems : asked.problems;
  const { operation, problems } = await farm.planner.run('resolveProblems', kernel, given);
  const edits = base && asked.edits.length === 0 ? base.settings.edits : asked.edits;
  const settings = {
    ...asked,
    problems,
    edits,
    budget: completeBudget(request),
    basedOn: base?.id ?? null,
    plansHash: kernel.given?.hash,
  };
  const chosen = await chooseModels(farm, settings.selector);
  const searches =
    chosen.models.length > 0 ? await prepareSearches(farm, kernel, settings, chosen.models) : [];
  if (searches.length === 0) {
    // No device has joined yet, but a mistake in the edits can be found without one.
    await farm.planner.run('summariseSpaces', {
      kernel,
      problem: problems[0]!,
      edits,
      device: genericDevice,
    });
  }
  await storeFiles(farm.db, files);
  const sweep = await farm.db.$transaction(async (tx) => {
    const row = await insertSweep(tx, {
      kernel: kernel.name,
      operation,
      spec: kernel.spec,
      sourceHash: kernel.spec && sourceHashOf(kernel.spec),
      settings,
      warnings: [...warnings, ...chosen.warnings],
      createdBy,
    });
    await insertSearches(tx, row.id, searches);
    return row;
  });
  farm.changes.announce('work');
  return sweep.id;
}

/** A sweep that was made before any device had joined goes to the first that matches. */
export async function adoptWaitingSweeps(farm: Farm, device: DeviceRow): Promise<void> {
  for (const sweep of await listSweepsWithoutSearches(farm.db)) {
    if (sweep.id < farm.firstSweepId || !matchesSelector(device, sweep.settings.selector)) continue;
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
}
