// A fallback is chosen by its worst case, so each model must run the other models' winners.
import { listCrossTrialSweeps, listDevices, type SweepRow } from '@tunefarm/db';
import { canonicalJson } from '@tunefarm/plan';
import { isAvailable } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { createSweep } from '../sweeps/create.ts';
import { kernelOf, sweepRequestSchema } from '../sweeps/request.ts';
import type { Candidate } from './candidates.ts';
import type { Cell } from './selection.ts';
import { cellsOf, type Survey } from './survey.ts';

export interface MissingTrial {
  cell: Cell;
  candidate: Candidate;
  /** Whether a device of the cell's model is there to run it. */
  available: boolean;
  /** The sweep that is to run it, where there is one. */
  sweep: SweepRow | undefined;
}

const chosen = ({ trial: { family, config } }: Candidate) => ({ family, config });

function isFor({ settings }: SweepRow, { search }: Cell, candidate: Candidate): boolean {
  return (
    settings.selector.model === search.modelId &&
    canonicalJson(settings.problems) === canonicalJson([search.problem]) &&
    settings.configs!.some((each) => canonicalJson(each) === canonicalJson(chosen(candidate)))
  );
}

/** Whether the config is valid on the cell's model, and still gives the plan that is in the bundle. */
async function canRun(farm: Farm, { search }: Cell, candidate: Candidate): Promise<boolean> {
  const { sweep, model } = candidate.cell.search;
  const { api } = search.model.info;
  if (model.info.api !== api) return false;
  const { family, config, planHash } = candidate.trial;
  const kernel = await kernelOf(farm, sweep);
  if (
    !kernel.spec &&
    (await farm.planner.run('currentPlanHash', family, search.problem, config, api)) !== planHash
  )
    return false;
  const request = { kernel, problem: search.problem, device: search.model.info, edits: sweep.settings.edits };
  return (await farm.planner.run('validChosen', request, [chosen(candidate)])).length > 0;
}

/** One that a sweep has tried to the end is not missing, even where that gave no time. */
export async function findMissingTrials(farm: Farm, survey: Survey): Promise<MissingTrial[]> {
  const earlier = await listCrossTrialSweeps(
    farm.db,
    cellsOf(survey).map(({ search }) => search.sweepId),
  );
  const present = (await listDevices(farm.db)).filter((device) => isAvailable(farm, device));
  const missing: MissingTrial[] = [];
  for (const { rows, candidates } of survey.problems) {
    for (const { cell, slowdowns } of rows) {
      const available = present.some(({ modelId }) => modelId === cell.search.modelId);
      for (const candidate of candidates.filter((_, index) => slowdowns[index] === null)) {
        const sweep = earlier.findLast(
          (each) => each.settings.basedOn === candidate.cell.search.sweepId && isFor(each, cell, candidate),
        );
        if (!sweep?.finishedAt && (await canRun(farm, cell, candidate)))
          missing.push({ cell, candidate, available, sweep });
      }
    }
  }
  return missing;
}

/** Queues what the devices that are present can run. Returns the sweeps to wait for; none when all is there. */
export async function measureMissingTrials(farm: Farm, survey: Survey, createdBy: string): Promise<number[]> {
  const missing = (await findMissingTrials(farm, survey)).filter(({ available }) => available);
  const sweepIds = new Set(
    missing.flatMap(({ sweep }) => (sweep && farm.serves(sweep.id) ? [sweep.id] : [])),
  );
  const batches = new Map<string, MissingTrial[]>();
  for (const trial of missing.filter(({ sweep }) => !sweep || !sweepIds.has(sweep.id))) {
    const key = `${trial.cell.search.id} ${trial.candidate.cell.search.sweepId}`;
    batches.set(key, [...(batches.get(key) ?? []), trial]);
  }
  for (const batch of batches.values()) {
    const { cell, candidate } = batch[0]!;
    const request = sweepRequestSchema.parse({
      kernel: { sweep: candidate.cell.search.sweepId },
      problems: [cell.search.problem],
      selector: { model: cell.search.modelId },
      configs: batch.map((trial) => chosen(trial.candidate)),
      timeoutMs: cell.search.runMs,
    });
    sweepIds.add(await createSweep(farm, { ...request, purpose: 'cross-trials' }, createdBy));
  }
  return [...sweepIds];
}
