// A device model is probed by a sweep that no list shows, with one search and one pinned batch for each probe.
import {
  type DeviceRow,
  listOpenProbes,
  listProbeReports,
  type ModelRow,
  type NewSearch,
  probesOperation,
  storeProbeReport,
} from '@tunefarm/db';
import { deviceProbes, spoiledReport } from '@tunefarm/kernels/probes';
import type { Priority, Problem, Selector, SweepSettings } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { storeSweep } from '../sweeps/create.ts';
import { controlSweep } from '../sweeps/life-cycle.ts';

interface Order {
  quick: boolean;
  selector: Selector;
  /** With `low`, it takes only a device that has nothing else to do. */
  priority: Priority;
  createdBy: string;
}

function searchOf(modelId: string, problem: Problem): NewSearch {
  const unused = { flops: null, workload: null, spaces: [], message: null, budgetMs: null, maxError: null };
  return {
    ...unused,
    modelId,
    problem,
    state: 'searching',
    target: 1,
    opening: false,
    needsProbes: true,
    runMs: 10_000,
  };
}

/** Reports that exist stay. */
export async function stopProbes(farm: Farm, modelId: string): Promise<void> {
  const open = await listOpenProbes(farm.db, modelId);
  for (const id of new Set(open.map(({ sweepId }) => sweepId))) await controlSweep(farm, id, 'cancel');
}

async function queueProbes(farm: Farm, model: ModelRow, { quick, selector, priority, createdBy }: Order) {
  await stopProbes(farm, model.id);
  const problems: Problem[] = [];
  for (const probe of deviceProbes) {
    const reason = probe.whyNot?.(model.info);
    if (reason) await storeProbeReport(farm.db, model.id, probe.name, spoiledReport(probe, reason));
    else if (probe.quick || !quick) problems.push({ probe: probe.name, quick });
  }
  const settings: SweepSettings = {
    ...{ purpose: 'probes', problems, selector, strategy: 'exhaustive', seed: 1, budget: {}, edits: [] },
    ...{ configs: null, basedOn: null, timeoutMs: null, fresh: true, transfer: false },
  };
  const sweep = {
    kernel: 'probes',
    operation: probesOperation,
    spec: null,
    sourceHash: null,
    settings,
    priority,
    warnings: [],
  };
  const searches = problems.map((problem) => searchOf(model.id, problem));
  await farm.db.$transaction((tx) => storeSweep(tx, { sweep, searches }, { networkId: null, createdBy }));
  farm.log.info({ model: model.name, quick, createdBy }, 'probes queued');
  farm.changes.announceWork(model.id);
}

/** Takes the place of whatever probes the model is still waiting for. */
export function startProbes(farm: Farm, model: ModelRow, order: Order): Promise<void> {
  return farm.inTurn(`probes-${model.id}`, () => queueProbes(farm, model, order));
}

/** For a device that found no work: queues the quick probes where its model has had none. */
export async function probeIfNew(farm: Farm, { model, enrolledAt }: DeviceRow): Promise<void> {
  // A farm's first sweep often comes just after its first device.
  const hasSettled = Date.now() - enrolledAt.getTime() > farm.leaseMs / 10;
  if (model.info.api !== 'opencl') return;
  if (!farm.probedModels || farm.probedModels.has(model.id) || !hasSettled) return;
  await farm.inTurn(`probes-${model.id}`, async () => {
    const known = [
      ...(await listOpenProbes(farm.db, model.id)),
      ...(await listProbeReports(farm.db, model.id)),
    ];
    if (known.length === 0)
      await queueProbes(farm, model, { quick: true, selector: {}, priority: 'low', createdBy: 'the farm' });
    farm.probedModels?.add(model.id);
  });
}
