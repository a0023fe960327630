import { byteSize, formatValues, median } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { compareWithCopy, findCopy } from './bandwidth.ts';
import { onRunningFarm, planOf } from './cli.ts';
import { onPlanDevice, sampleInterleaved, tuneWinner, type Winner } from './kernels-timing.ts';
import { ratios, spread } from './spread.ts';
import { benchModels } from './stencils-models.ts';
import { comparePipeline, tunePipelines } from './stencils-pipelines.ts';
import { verdict } from './verdict.ts';

/** Each grid is 256 MiB, so a step moves at least 512 MiB: more than a cache holds. */
const square = 'width=8192,height=8192';
const singleSteps = [
  `jacobi-2d,${square}`,
  `poisson-2d,${square}`,
  'gradient-1d,width=67108864',
  'heat-3d,width=512,height=512,depth=256',
];
const iterated = { problem: `jacobi-2d,${square},steps=64`, speedUp: 1.5 };

const describe = ({ family, config }: Winner) => `    ${family} ${formatValues(config, ' ')}`;
const bytesOf = ({ plan }: Winner) => plan.buffers.reduce((sum, buffer) => sum + byteSize(buffer), 0);

/** Stencils against the copy bandwidth and against single steps, pipelines against no fusion, and both models. */
export async function benchStencils(budget = 8): Promise<void> {
  const { singles, tiled, pipelines } = await onRunningFarm(async (tune) => {
    const singles: Winner[] = [];
    for (const problem of singleSteps)
      singles.push(await tuneWinner(tune, { operation: 'stencil', problem: `${problem},steps=1`, budget }));
    // Its trials are 64 times as long.
    const race = {
      operation: 'stencil',
      problem: iterated.problem,
      budget: Math.ceil(budget / 2),
      families: ['hexagonal'],
    };
    return { singles, tiled: await tuneWinner(tune, race), pipelines: await tunePipelines(tune, budget) };
  });
  await onPlanDevice(async (device) => {
    console.log(
      `Stencils after ${budget} trials each, re-timed in turns with their baselines, on ${device.info.name}`,
    );
    const copy = await findCopy(device, bytesOf(singles[0]!));
    for (const winner of singles) {
      console.log(`  ${formatValues(winner.problem)}\n${describe(winner)}`);
      await compareWithCopy(device, copy, { ...winner, bytes: bytesOf(winner) });
    }
    await compareWithSingleSteps(device, tiled, singles[0]!);
    for (const pair of pipelines) await comparePipeline(device, pair);
    await benchModels(device);
  });
}

/** The baseline launches the best single-step kernel once for each step. */
async function compareWithSingleSteps(device: PlanDevice, tiled: Winner, single: Winner): Promise<void> {
  const baseline = { plan: planOf(single, tiled.problem), fills: tiled.fills };
  const [ms, baselineMs] = await sampleInterleaved(device, [tiled, baseline], 7);
  const speedUps = ratios(baselineMs, ms);
  console.log(`  ${formatValues(tiled.problem)}: ${spread(ms, 0, ' ms')}`);
  console.log(describe(tiled));
  console.log(
    `    ${spread(speedUps, 2)} times the best single-step kernel, at ${spread(baselineMs, 0, ' ms')}; target ${iterated.speedUp}: ${verdict(median(speedUps) >= iterated.speedUp)}`,
  );
}
