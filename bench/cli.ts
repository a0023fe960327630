import { findKernel } from '@tunefarm/kernels';
import type { Config, Outcome, Plan, Problem } from '@tunefarm/plan';
import { cliJson } from '@tunefarm/tests/support/cli';
import { scratchDirectory } from '@tunefarm/tests/support/processes';

export interface Candidate {
  family: string;
  config: Config;
}

export interface TunedModel {
  problem: Problem;
  trials: (Candidate & { outcome: Outcome; timeMs: number | null })[];
  best: Candidate & { timeMs: number; gflops: number };
}

export type RunTune = (
  args: string[],
  env?: Record<string, string>,
) => Promise<TunedModel & { wallMs: number }>;

/** Runs the real `tunefarm tune`, on a data directory that starts empty. */
export async function onNewFarm<T>(use: (tune: RunTune) => Promise<T>): Promise<T> {
  const data = scratchDirectory();
  try {
    return await use(async (args, env) => {
      const start = performance.now();
      const { models } = await cliJson(['tune', ...args, '--data', data.path], env);
      return { ...models[0], wallMs: performance.now() - start };
    });
  } finally {
    data.remove();
  }
}

export function planOf({ family, config }: Candidate, problem: Problem): Plan {
  return findKernel(family).families[0]!.plan(problem, config);
}
