import { join } from 'node:path';
import { findKernel } from '@tunefarm/kernels';
import type { Config, Outcome, Plan, Problem } from '@tunefarm/plan';
import { cliJson, startUp } from '@tunefarm/tests/support/cli';
import { scratchDirectory } from '@tunefarm/tests/support/processes';

export interface Candidate {
  family: string;
  config: Config;
}

export interface TunedModel {
  problem: Problem;
  trials: (Candidate & { outcome: Outcome; timeMs: number | null })[];
  finalists: (Candidate & { isDefault: boolean })[];
  best: Candidate & { timeMs: number; gflops: number };
}

export type RunTune = (
  args: string[],
  env?: Record<string, string>,
) => Promise<TunedModel & { wallMs: number }>;

function tuneOn(data: string): RunTune {
  return async (args, env) => {
    const start = performance.now();
    const { models } = await cliJson(['tune', ...args, '--data', data], env);
    return { ...models[0], wallMs: performance.now() - start };
  };
}

/** Runs the real `tunefarm tune`, on a data directory that starts empty. Each run starts a farm for itself. */
export async function onNewFarm<T>(use: (tune: RunTune) => Promise<T>): Promise<T> {
  const data = scratchDirectory();
  try {
    return await use(tuneOn(data.path));
  } finally {
    data.remove();
  }
}

/** The same, but one `tunefarm up` serves all the runs, which spares each the farm's start. */
export async function onRunningFarm<T>(
  use: (tune: RunTune) => Promise<T>,
  { coldCache = false } = {},
): Promise<T> {
  const scratch = scratchDirectory();
  const data = join(scratch.path, 'farm');
  try {
    const up = await startUp(
      data,
      ['--no-demo'],
      coldCache ? { POCL_CACHE_DIR: join(scratch.path, 'pocl') } : {},
    );
    return await use(tuneOn(data)).finally(() => up.stop());
  } finally {
    scratch.remove();
  }
}

export function planOf({ family, config }: Candidate, problem: Problem): Plan {
  return findKernel(family).families[0]!.plan(problem, config);
}
