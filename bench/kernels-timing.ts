// What benchmarks of tuned kernels share: a device, a winner from the real command, and fair timing.
import { findKernel } from '@tunefarm/kernels';
import { peakFlops, peakPlan } from '@tunefarm/kernels/probes';
import { type Fill, median, type Plan, type Problem } from '@tunefarm/plan';
import { buildEntry } from '@tunefarm/tests/support/built';
import { type LoadedPlan, openPlanDevice, type PlanDevice } from '@tunefarm/tests/support/plan-device';
import { type Candidate, planOf, type RunTune } from './cli.ts';
import { type Peak, peakLasting } from './kernels-peak.ts';

export async function onPlanDevice<T>(use: (device: PlanDevice) => Promise<T>): Promise<T> {
  const entry = await buildEntry('runner');
  const device = await openPlanDevice({ command: process.execPath, args: [entry.path] });
  try {
    return await use(device);
  } finally {
    await device.close();
    entry.remove();
  }
}

export interface Race {
  operation: string;
  problem: string;
  budget: number;
  /** By default, all. */
  families?: string[];
}

export interface Winner extends Candidate {
  problem: Problem;
  plan: Plan;
  fills: Record<string, Fill>;
  /** As the farm measured it. */
  timeMs: number;
}

export async function tuneWinner(tune: RunTune, race: Race): Promise<Winner> {
  const { operation, budget, families } = race;
  const only = families ? ['--families', families.join(',')] : [];
  const { best, problem } = await tune([
    operation,
    '--problem',
    race.problem,
    '--budget',
    String(budget),
    ...only,
  ]);
  const { fills } = findKernel(operation).operation.workload(problem);
  return { ...best, problem, plan: planOf(best, problem), fills };
}

/** Each plan's median time. They take turns, so that the neighbours' load slows all alike. */
export async function timeInterleaved(
  device: PlanDevice,
  entrants: Pick<Winner, 'plan' | 'fills'>[],
  rounds: number,
): Promise<number[]> {
  const loaded: LoadedPlan[] = [];
  for (const { plan, fills } of entrants) loaded.push(await device.load(plan, fills));
  const times = loaded.map((): number[] => []);
  for (const each of loaded) await each.run();
  for (let round = 0; round < rounds; round++) {
    for (const [index, each] of loaded.entries()) times[index]!.push(await each.run());
  }
  for (const each of loaded) await each.release();
  return times.map(median);
}

/** The winner's time, and the FMA peak from a kernel that takes turns with it and runs about as long. */
export async function timeAgainstPeak(device: PlanDevice, peak: Peak, winner: Winner, rounds: number) {
  const kernel = peakLasting(device.info, peak, winner.timeMs);
  const yardstick = { plan: peakPlan(device.info, kernel), fills: {} };
  const [peakMs, winnerMs] = await timeInterleaved(device, [yardstick, winner], rounds);
  return { winnerMs: winnerMs!, peakGflops: peakFlops(device.info, kernel) / peakMs! / 1e6 };
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
