// Reads from the database all that goes into a bundle.

import type { BundleModel, Result } from '@tunefarm/bundle/writing';
import { readFile, readTrialDetails, readWorkloads, type SearchRow } from '@tunefarm/db';
import {
  type Api,
  apis,
  filesOf,
  InputError,
  type OkResult,
  type PackedWorkload,
  type Problem,
} from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import type { KernelRef } from '../planner/kernel.ts';
import { kernelOf } from '../sweeps/request.ts';
import { orderedConfig } from '../sweeps/trial-view.ts';
import { plansOf } from './plans.ts';
import type { TimedVariant } from './recipes/variant.ts';
import { cellsOf, describeSearch, type ProblemSurvey, type Survey } from './survey.ts';

export interface GatheredProblem {
  operation: string;
  /** Of the newest sweep that tuned it. */
  sweepId: number;
  kernel: KernelRef;
  problem: Problem;
  flops: number | null;
  workloads: Partial<Record<Api, PackedWorkload>>;
  variants: TimedVariant[];
  results: Result[];
}

export interface Gathered {
  models: BundleModel[];
  problems: GatheredProblem[];
  sources: Map<string, string>;
}

/** Refuses a survey that must not become a bundle. */
export function checkExportable(survey: Survey, allowUnverified: boolean): void {
  const cells = cellsOf(survey);
  if (cells.length === 0) {
    const [gap] = survey.gaps;
    throw new InputError(
      `There is no winner to export.${gap ? ` The search for ${describeSearch(gap)} is in the state "${gap.state}".` : ''}`,
    );
  }
  const unverified = cells.find(({ finalists }) => !finalists[0]!.result.verified);
  if (unverified && !allowUnverified) {
    throw new InputError(
      `The winner for ${describeSearch(unverified.search)} is unverified, because its spec has no reference. Add one, or export it anyway with --allow-unverified.`,
    );
  }
}

type KernelReader = (search: ProblemSurvey['rows'][number]['cell']['search']) => Promise<KernelRef>;

const newestOf = (searches: SearchRow[]) => searches.toSorted((a, b) => b.sweepId - a.sweepId)[0];

async function gatherProblem(
  farm: Farm,
  { candidates, rows }: ProblemSurvey,
  readKernel: KernelReader,
): Promise<GatheredProblem> {
  const searches = rows.map(({ cell }) => cell.search);
  const newest = newestOf(searches)!;
  const details = await readTrialDetails(
    farm.db,
    candidates.map(({ trial }) => trial.id),
  );
  const variants: TimedVariant[] = [];
  for (const { trial, cell } of candidates) {
    const { plan, result } = details.find(({ trialId }) => trialId === trial.id)!;
    if (!plan)
      throw new InputError(
        `The results for ${describeSearch(cell.search)} have no plans, so no app could run them.`,
      );
    const { spec } = await readKernel(cell.search);
    const { resources } = result as OkResult;
    variants.push({ family: trial.family, config: orderedConfig(cell.search, trial), plan, resources, spec });
  }
  const results = rows.map(({ cell, slowdowns }): Result => {
    const { trial, timeMs, lowMs, highMs, result } = cell.finalists[0]!;
    const winner = candidates.findIndex((candidate) => candidate.trial.planHash === trial.planHash);
    return {
      model: cell.search.modelId,
      winner,
      timeMs,
      lowMs,
      highMs,
      verified: result.verified,
      slowdowns,
    };
  });
  const { sweep, problem, flops } = newest;
  const workloads: GatheredProblem['workloads'] = {};
  for (const api of apis) {
    const latest = newestOf(searches.filter(({ model }) => model.info.api === api));
    if (latest) workloads[api] = (await readWorkloads(farm.db, [latest.id]))[0]!.workload;
  }
  return {
    operation: sweep.operation,
    sweepId: sweep.id,
    kernel: await readKernel(newest),
    problem,
    flops,
    workloads,
    variants,
    results,
  };
}

export async function gather(farm: Farm, survey: Survey): Promise<Gathered> {
  const kernels = new Map<number, KernelRef>();
  const readKernel: KernelReader = async ({ sweep }) => {
    if (!kernels.has(sweep.id)) kernels.set(sweep.id, await kernelOf(farm, sweep));
    return kernels.get(sweep.id)!;
  };
  const problems: GatheredProblem[] = [];
  for (const problem of survey.problems) problems.push(await gatherProblem(farm, problem, readKernel));

  const sources = new Map<string, string>();
  for (const hash of new Set(problems.flatMap(plansOf).flatMap(filesOf))) {
    sources.set(hash, (await readFile(farm.db, hash))!.toString());
  }
  const models = new Map(cellsOf(survey).map(({ search }) => [search.modelId, search.model]));
  return {
    models: [...models.values()].map(({ id, name, info: { extensions: _extensions, ...device } }) => ({
      id,
      name,
      device,
    })),
    problems,
    sources,
  };
}
