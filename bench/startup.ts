import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from '@tunefarm/plan';
import { cliJson, startCli, startUp } from '@tunefarm/tests/support/cli';
import { scratchDirectory } from '@tunefarm/tests/support/processes';
import { cli, root } from '../scripts/workspace.mjs';
import { verdict } from './verdict.ts';

const goalsMs = { help: 150, up: 3000 };
const rounds = { help: 21, farm: 5 };
const spec = join(root, 'examples', 'saxpy', 'saxpy.yaml');

function report(name: string, samplesMs: number[], goalMs?: number): void {
  const [middle, low, high] = [median(samplesMs), Math.min(...samplesMs), Math.max(...samplesMs)];
  const spread = `${low.toFixed(0)} to ${high.toFixed(0)} over ${samplesMs.length} runs`;
  const goal = goalMs === undefined ? '' : `; under ${goalMs} ms: ${verdict(middle < goalMs)}`;
  console.log(`${name}: median ${middle.toFixed(0)} ms (${spread})${goal}`);
}

function timeNode(args: string[]): number[] {
  return Array.from({ length: rounds.help }, () => {
    const start = performance.now();
    const { status, stderr } = spawnSync(process.execPath, args);
    if (status !== 0) throw new Error(`node ${args.join(' ')} exited with ${status}:\n${stderr}`);
    return performance.now() - start;
  });
}

/** Until the sign-in link is printed. The output is polled, which adds up to 50 ms. */
async function timeUp(data: string): Promise<number> {
  const start = performance.now();
  const up = startCli(['up', '--data', data, '--port', '0']);
  try {
    await up.printed(/Sign in: /);
    return performance.now() - start;
  } finally {
    await up.stop();
  }
}

/** Gives the time at which the command began. Each size is a new problem, so no stored trial is reused. */
async function tuneOnce(data: string, n: number, poclCache: string) {
  const startedAt = Date.now();
  const flags = ['--problem', `n=${n}`, '--budget', '1', '--devices', 'api=opencl', '--data', data];
  const { models } = await cliJson(['tune', spec, ...flags], { POCL_CACHE_DIR: poclCache });
  return { startedAt, trialId: models[0].trials[0].id as number };
}

/** How long after its command began each trial was stored, by the farm's own record. */
async function untilStored(data: string, runs: Awaited<ReturnType<typeof tuneOnce>>[]): Promise<number[]> {
  const farm = await startUp(data, ['--no-demo', '--no-agent']);
  try {
    return await Promise.all(
      runs.map(async ({ startedAt, trialId }) => {
        const { finishedAt } = await farm.admin.call((api) => api.analysis.trial.query({ id: trialId }));
        return Date.parse(finishedAt!) - startedAt;
      }),
    );
  } finally {
    await farm.stop();
  }
}

export async function benchStartup(): Promise<void> {
  report('Node with an empty script', timeNode(['--eval', '']));
  report('tunefarm --help', timeNode([cli, '--help']), goalsMs.help);

  const samples = { up: [] as number[], first: [] as number[], later: [] as number[] };
  for (let round = 0; round < rounds.farm; round++) {
    const scratch = scratchDirectory();
    const [data, poclCache] = [join(scratch.path, 'data'), join(scratch.path, 'pocl')];
    try {
      const runs = [await tuneOnce(data, 1 << 20, poclCache), await tuneOnce(data, 1 << 19, poclCache)];
      const [first, later] = await untilStored(data, runs);
      samples.first.push(first!);
      samples.later.push(later!);
      samples.up.push(await timeUp(data));
    } finally {
      scratch.remove();
    }
  }
  report('A second tunefarm up, until it is ready', samples.up, goalsMs.up);
  report("tune to its first trial, with a new data directory and PoCL's cache empty", samples.first);
  report('tune to its first trial, with both used before', samples.later);
}
