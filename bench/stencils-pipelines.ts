import { findKernel } from '@tunefarm/kernels';
import { formatValues, median, type Problem } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { type Candidate, planOf, type RunTune } from './cli.ts';
import { sampleInterleaved } from './kernels-timing.ts';
import { ratios, spread } from './spread.ts';
import { verdict } from './verdict.ts';

/** The paper's smaller sizes. */
const problems = ['blur,width=4096,height=4096', 'canny,width=2048,height=2048'];

/** A search soon leaves the unfused grouping, so that one gets trials of its own. */
const unfusedConfigs = ['cpu-unfused', 'cpu-unfused,STREAM=false'].flatMap((preset) =>
  ['TILE_Y=32', 'TILE_X=256,TILE_Y=64', 'TILE_Y=16,UNROLL=2'].map((changes) => `${preset},${changes}`),
);

interface Pair {
  problem: Problem;
  fused: Candidate;
  unfused: Candidate;
}

function isFused({ config }: Candidate): boolean {
  const grouping = String(config.GROUPING);
  return new Set(grouping).size < grouping.length;
}

/** The fastest fused and the fastest unfused config of each pipeline. */
export async function tunePipelines(tune: RunTune, budget: number): Promise<Pair[]> {
  const pairs: Pair[] = [];
  for (const text of problems) {
    const command = ['pipeline', '--problem', text];
    const searched = await tune([...command, '--budget', String(budget)]);
    const chosen = await tune([...command, ...unfusedConfigs.flatMap((config) => ['--config', config])]);
    const ranked = [...searched.trials, ...chosen.trials]
      .filter(({ outcome }) => outcome === 'ok')
      .sort((a, b) => a.timeMs! - b.timeMs!);
    const [fused, unfused] = [ranked.find(isFused), ranked.find((trial) => !isFused(trial))];
    if (!fused || !unfused)
      throw new Error(`The search for ${text} tried no fused config: raise the budget.`);
    pairs.push({ problem: searched.problem, fused, unfused });
  }
  return pairs;
}

export async function comparePipeline(device: PlanDevice, { problem, fused, unfused }: Pair): Promise<void> {
  const { fills } = findKernel('pipeline').operation.workload(problem);
  const entrant = (candidate: Candidate) => ({ plan: planOf(candidate, problem), fills });
  const [ms, unfusedMs] = await sampleInterleaved(device, [entrant(fused), entrant(unfused)], 21);
  const speedUps = ratios(unfusedMs, ms);
  console.log(`  ${formatValues(problem)}: ${spread(ms, 2, ' ms')}`);
  console.log(`    ${formatValues(fused.config, ' ')}`);
  console.log(
    `    ${spread(speedUps, 2)} times the best unfused, at ${spread(unfusedMs, 2, ' ms')}; target over 1: ${verdict(median(speedUps) > 1)}`,
  );
}
