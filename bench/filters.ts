import { findKernel } from '@tunefarm/kernels';
import { byteSize, formatValues, median } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { compareWithCopy, findCopy } from './bandwidth.ts';
import { onRunningFarm } from './cli.ts';
import { onPlanDevice, sampleInterleaved, tuneWinner, type Winner } from './kernels-timing.ts';
import { ratios, spread } from './spread.ts';
import { verdict } from './verdict.ts';

/** Each moves 384 MB, which is more than a cache holds: 16 and 4 times the guide's 3264×2448 pixels. */
const sobelProblems = ['width=13056,height=9792', 'width=6528,height=4896,storage=float'];
const epsilonSpeedUp = 5.4;

/** A CPU emulates the images that the guide's kernel reads, so a buffer is the fairer baseline there. */
const epsilonBaselines = { naive: "the guide's naive kernel", 'naive-buffer': 'the same on a buffer' };

/** Sobel against the copy bandwidth, and Epsilon against its naive kernels. */
export async function benchFilters(budget = 14): Promise<void> {
  const [epsilon, ...sobels] = await onRunningFarm(async (tune) => {
    const winners = [await tuneWinner(tune, { operation: 'epsilon', problem: '8mp', budget })];
    for (const problem of sobelProblems)
      winners.push(await tuneWinner(tune, { operation: 'sobel', problem, budget }));
    return winners;
  });
  await onPlanDevice(async (device) => {
    console.log(
      `Filters after ${budget} trials each, re-timed in turns with their baselines, on ${device.info.name}`,
    );
    await compareSobels(device, sobels);
    await compareEpsilon(device, epsilon!);
  });
}

const bytesOf = ({ plan }: Winner) =>
  plan.buffers.reduce((sum, buffer) => sum + (buffer.role === 'scratch' ? 0 : byteSize(buffer)), 0);

async function compareSobels(device: PlanDevice, winners: Winner[]): Promise<void> {
  const copy = await findCopy(device, bytesOf(winners[0]!));
  for (const winner of winners) {
    console.log(`  sobel ${formatValues(winner.problem)}`);
    console.log(`    ${formatValues(winner.config, ' ')}`);
    await compareWithCopy(device, copy, { ...winner, bytes: bytesOf(winner) });
  }
}

async function compareEpsilon(device: PlanDevice, winner: Winner): Promise<void> {
  const { problem, fills } = winner;
  const family = findKernel(winner.family).families[0]!;
  const presets = family.presets!(problem);
  const baselines = Object.keys(epsilonBaselines).map((name) => ({
    plan: family.plan(problem, presets[name]!),
    fills,
  }));
  const [ms, ...baselineMs] = await sampleInterleaved(device, [winner, ...baselines], 3);
  console.log(`  epsilon ${formatValues(problem)}: ${spread(ms, 2, ' ms')}`);
  console.log(`    ${formatValues(winner.config, ' ')}`);
  for (const [index, label] of Object.values(epsilonBaselines).entries()) {
    const speedUps = ratios(baselineMs[index]!, ms);
    console.log(
      `    ${spread(speedUps, 1)} times ${label}, at ${spread(baselineMs[index]!, 0, ' ms')}; target ${epsilonSpeedUp}: ${verdict(median(speedUps) >= epsilonSpeedUp)}`,
    );
  }
}
