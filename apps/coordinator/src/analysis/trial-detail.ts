import { findDevice, findTrials, readFile, readTrialDetails } from '@tunefarm/db';
import { type PackedPlan, programText, unpackPlan, workspaceBytes } from '@tunefarm/plan';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';
import { requireSearch } from '../sweeps/require.ts';
import { viewTrial } from '../sweeps/trial-view.ts';

export async function requireTrial(farm: Farm, id: number) {
  const [trial] = await findTrials(farm.db, [id]);
  if (!trial?.outcome) throw new NotFoundError(`There is no trial ${id}.`);
  return trial;
}

export function readPlan(farm: Farm, packed: PackedPlan) {
  return unpackPlan(packed, async (hash) => String((await readFile(farm.db, hash)) ?? ''));
}

async function viewPlan(farm: Farm, packed: PackedPlan) {
  const plan = await readPlan(farm, packed);
  return {
    programs: plan.programs.map((program) => ({ text: programText(program), options: program.options })),
    setup: plan.setup,
    steps: plan.steps,
    workspaceBytes: workspaceBytes(plan),
  };
}

export async function trialDetail(farm: Farm, id: number) {
  const trial = await requireTrial(farm, id);
  const [search, [detail], device] = await Promise.all([
    requireSearch(farm, trial.searchId),
    readTrialDetails(farm.db, [id]),
    trial.deviceId === null ? null : findDevice(farm.db, trial.deviceId),
  ]);
  const { sweep, model, problem, flops, verified } = search;
  const namesItsSpace =
    sweep.sourceHash === null && sweep.settings.edits.length === 0 && !sweep.settings.plansHash;
  return {
    ...viewTrial(search, trial),
    sweepId: sweep.id,
    imported: sweep.settings.imported !== undefined,
    /** The KERNEL by which `tunefarm tune` finds this config again. */
    kernel: namesItsSpace ? trial.family : `sweep:${sweep.id}`,
    /** Without it, a config whose error is over the usual limit would be pruned. */
    maxError: sweep.settings.limits?.maxError ?? null,
    timeoutMs: sweep.settings.timeoutMs,
    model: { id: model.id, name: model.name },
    host: device?.host ?? null,
    problem,
    flops,
    verified,
    finishedAt: trial.finishedAt,
    result: detail?.result ?? null,
    plan: detail?.plan ? await viewPlan(farm, detail.plan) : null,
  };
}
