import { type PeakKernel, peakFlops, peakPlan } from '@tunefarm/kernels/probes';
import { type DeviceInfo, median } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { rates } from './spread.ts';

export interface Peak {
  kernel: PeakKernel;
  gflops: number;
  /** The GFLOPS of each round. */
  samples: number[];
}

const widths = [1, 2, 4, 8, 16];
const chainCounts = [4, 8, 12, 16, 24];
const sampleMs = 10;
const rounds = 9;

/** Times every shape of the peak kernel in interleaved rounds, and gives the one with the best median. */
export async function findPeak(device: PlanDevice): Promise<Peak> {
  const entrants = [];
  for (const width of widths) {
    for (const chains of chainCounts) {
      const kernel = await calibrate(device, { width, chains, iterations: 1000 });
      const loaded = await device.load(peakPlan(device.info, kernel), {});
      entrants.push({ kernel, loaded, times: [] as number[] });
    }
  }
  for (let round = 0; round < rounds; round++) {
    for (const { loaded, times } of entrants) times.push(await loaded.run());
  }
  for (const { loaded } of entrants) await loaded.release();
  return entrants
    .map(({ kernel, times }) => ({ kernel, samples: rates(peakFlops(device.info, kernel), times) }))
    .map((peak) => ({ ...peak, gflops: median(peak.samples) }))
    .reduce((best, peak) => (peak.gflops > best.gflops ? peak : best));
}

async function calibrate(device: PlanDevice, kernel: PeakKernel): Promise<PeakKernel> {
  const loaded = await device.load(peakPlan(device.info, kernel), {});
  const leastMs = Math.min(await loaded.run(), await loaded.run(), await loaded.run());
  await loaded.release();
  return { ...kernel, iterations: Math.ceil((kernel.iterations * sampleMs) / leastMs) };
}

/** The peak kernel, made to run for about `ms` but never so briefly that starting it would count. */
export function peakLasting(info: DeviceInfo, { kernel, gflops }: Peak, ms: number): PeakKernel {
  const iterationMs = peakFlops(info, { ...kernel, iterations: 1 }) / gflops / 1e6;
  return { ...kernel, iterations: Math.ceil(Math.max(ms, sampleMs) / iterationMs) };
}
