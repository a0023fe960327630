// What benchmarks of tuned kernels share: a device, a winner from the real command, and fair timing.
import { findKernel } from '@tunefarm/kernels';
import { peakFlops, peakPlan } from '@tunefarm/kernels/probes';
import { type Api, type Fill, median, type Plan, type Problem } from '@tunefarm/plan';
import { buildEntry } from '@tunefarm/tests/support/built';
import { type LoadedPlan, openPlanDevice, type PlanDevice } from '@tunefarm/tests/support/plan-device';
import { type Candidate, planOf, type RunTune } from './cli.ts';
import { type Peak, peakLasting } from './kernels-peak.ts';
import { rates } from './spread.ts';

export async function onPlanDevice<T>(use: (device: PlanDevice) => Promise<T>, api?: Api): Promise<T> {
  const entry = await buildEntry('runner');
  const device = await openPlanDevice({ command: process.execPath, args: [entry.path], api });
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
  /** Of the command that found it. */
  wallMs: number;
}

export async function tuneWinner(tune: RunTune, race: Race): Promise<Winner> {
  const { operation, budget, families } = race;
  const only = families ? ['--families', families.join(',')] : [];
  const { best, problem, wallMs } = await tune([
    operation,
    '--problem',
    race.problem,
    '--budget',
    String(budget),
    ...only,
  ]);
  const { fills } = findKernel(operation).operation.workload(problem);
  return { ...best, problem, plan: planOf(best, problem), fills, wallMs };
}

type Entrant = Pick<Winner, 'plan' | 'fills'>;
type Runnable = Pick<LoadedPlan, 'run'>;

/** Each one's time in each round. They take turns, so that the neighbours' load slows all alike. */
export async function sampleInTurns(entrants: Runnable[], rounds: number): Promise<number[][]> {
  const times = entrants.map((): number[] => []);
  for (const each of entrants) await each.run();
  for (let round = 0; round < rounds; round++) {
    for (const [index, each] of entrants.entries()) times[index]!.push(await each.run());
  }
  return times;
}

async function withLoaded<T>(
  device: PlanDevice,
  entrants: Entrant[],
  use: (loaded: LoadedPlan[]) => Promise<T>,
): Promise<T> {
  const loaded: LoadedPlan[] = [];
  for (const { plan, fills } of entrants) loaded.push(await device.load(plan, fills));
  const result = await use(loaded);
  for (const each of loaded) await each.release();
  return result;
}

/** Each plan's time in each round. */
export function sampleInterleaved<const Entrants extends Entrant[]>(
  device: PlanDevice,
  entrants: Entrants,
  rounds: number,
) {
  const samples = withLoaded(device, entrants, (loaded) => sampleInTurns(loaded, rounds));
  return samples as Promise<{ -readonly [Index in keyof Entrants]: number[] }>;
}

/** Each plan's median time. */
export async function timeInterleaved(
  device: PlanDevice,
  entrants: Entrant[],
  rounds: number,
): Promise<number[]> {
  return (await sampleInterleaved(device, entrants, rounds)).map(median);
}

/** The winner takes turns with a kernel at the FMA peak that runs about as long, and with a rival on the host. */
export async function timeAgainstPeak(
  device: PlanDevice,
  peak: Peak,
  winner: Winner,
  rounds: number,
  rival: Runnable | null,
) {
  const kernel = peakLasting(device.info, peak, winner.timeMs);
  const yardstick = { plan: peakPlan(device.info, kernel), fills: {} };
  const [peakMs, winnerMs, rivalMs] = await withLoaded(device, [yardstick, winner], (loaded) => {
    const [fma, ours] = loaded as [LoadedPlan, LoadedPlan];
    // The rival pushes our buffers out of the cache. So like it, we run once before we are timed.
    const rewarmed = { run: () => ours.run().then(ours.run) };
    return sampleInTurns(rival ? [fma, rewarmed, rival] : loaded, rounds);
  });
  return { winnerMs: winnerMs!, rivalMs, peakGflops: rates(peakFlops(device.info, kernel), peakMs!) };
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
