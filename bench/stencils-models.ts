// How far the models are from a full sweep, and what the shortlist loses by trusting them. There is no target.
import { findKernel, parseProblem } from '@tunefarm/kernels';
import { type Config, deviceScope, formatValues, median, type Value } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { sampleInterleaved, timeInterleaved } from './kernels-timing.ts';
import { spread } from './spread.ts';

interface Study {
  family: string;
  problem: string;
  /** The other knobs are as in the family's `cpu` preset, but for those that are `free`. */
  values: Record<string, Value[]>;
  free?: string;
}

const studies: Study[] = [
  {
    family: 'stencil/hexagonal',
    problem: 'jacobi-2d,width=4096,height=4096,steps=32',
    values: { TILE_T: [2, 8, 16, 32], TILE_X: [64, 256, 1024], TILE_Y: [2, 8, 32], STAGE: [true] },
  },
  {
    family: 'pipeline/fused',
    problem: 'canny,width=2048,height=2048',
    values: { TILE_X: [256], TILE_Y: [16, 32] },
    free: 'GROUPING',
  },
];
const rounds = 5;
const shortlistMargin = 1.1;
/** The paper gives its error for the configs within this of the best, too. */
const topMargin = 1.2;

interface Result {
  config: Config;
  predictedMs: number;
  ms: number;
  samples: number[];
}

export async function benchModels(device: PlanDevice): Promise<void> {
  for (const study of studies) report(study, await sweep(device, study));
}

async function sweep(device: PlanDevice, study: Study): Promise<Result[]> {
  const { operation, families } = findKernel(study.family);
  const [family, problem] = [families[0]!, parseProblem(operation, study.problem)];
  const { plans, fills } = family.model!.probes(problem, device.info);
  const probeMs: Record<string, number> = {};
  for (const [name, plan] of Object.entries(plans))
    probeMs[name] = (await timeInterleaved(device, [{ plan, fills }], 2 * rounds))[0]!;
  const predict = family.model!.predictor(problem, device.info, probeMs);

  const preset = family.presets!(problem).cpu!;
  const { parameters, constraints } = family.space(problem);
  const narrowed = parameters.map(({ name, values }) => ({
    name,
    values: study.values[name] ?? (name === study.free ? values : [preset[name]!]),
  }));
  const space = buildSpace(
    { parameters: narrowed, constraints },
    { ...problem, ...deviceScope(device.info) },
  );
  const workload = operation.workload(problem);
  const results: Result[] = [];
  for (let rank = 0; rank < space.size; rank++) {
    const config = space.configOf(space.pointAt(rank));
    const [samples] = await sampleInterleaved(
      device,
      [{ plan: family.plan(problem, config), fills: workload.fills }],
      rounds,
    );
    results.push({ config, predictedMs: predict(config), ms: median(samples), samples });
  }
  return results;
}

function report({ family, problem }: Study, results: Result[]): void {
  const percent = (share: number) => `${(100 * share).toFixed(0)}%`;
  const errorOf = (some: Result[]) =>
    percent(
      Math.sqrt(
        some.reduce((sum, { predictedMs, ms }) => sum + (predictedMs / ms - 1) ** 2, 0) / some.length,
      ),
    );
  const fastest = (some: Result[]) => some.reduce((a, b) => (b.ms < a.ms ? b : a));
  const best = fastest(results);
  const top = results.filter(({ ms }) => ms <= topMargin * best.ms);
  const leastPredicted = Math.min(...results.map(({ predictedMs }) => predictedMs));
  const shortlist = results.filter(({ predictedMs }) => predictedMs <= shortlistMargin * leastPredicted);
  console.log(`  The model of ${family} for ${problem}, against a full sweep of ${results.length} configs`);
  console.log(
    `    best: ${spread(best.samples, 2, ' ms')}, predicted ${best.predictedMs.toFixed(2)} ms; ${formatValues(best.config, ' ')}`,
  );
  console.log(
    `    relative RMS error: ${errorOf(results)} over all, ${errorOf(top)} over the ${top.length} within 20% of the best`,
  );
  console.log(
    `    shortlist: ${shortlist.length} configs, with a regret of ${percent(fastest(shortlist).ms / best.ms - 1)}, at ${spread(fastest(shortlist).samples, 2, ' ms')}`,
  );
}
