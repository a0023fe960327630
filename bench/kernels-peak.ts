import { type DeviceInfo, median, type Plan } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';

/** A kernel that does nothing but multiply-add, in `chains` independent vectors of `width` floats. */
export interface PeakKernel {
  width: number;
  chains: number;
  iterations: number;
}

export interface Peak {
  kernel: PeakKernel;
  gflops: number;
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
    .map(({ kernel, times }) => ({ kernel, gflops: peakFlops(device.info, kernel) / median(times) / 1e6 }))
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

export function peakFlops(info: DeviceInfo, { width, chains, iterations }: PeakKernel): number {
  return 2 * width * chains * iterations * launchOf(info).items;
}

// A CPU's cores take groups one at a time. A GPU needs many items at once to hide its latency.
function launchOf({ type, computeUnits, maxWorkGroupSize }: DeviceInfo) {
  const groupSize = type === 'cpu' ? 1 : Math.min(128, maxWorkGroupSize);
  return { groupSize, items: 128 * computeUnits * groupSize };
}

export function peakPlan(info: DeviceInfo, { width, chains, iterations }: PeakKernel): Plan {
  const { groupSize, items } = launchOf(info);
  const type = width === 1 ? 'float' : `float${width}`;
  const sums = Array.from({ length: chains }, (_, chain) => `sum${chain}`);
  // Every lane of every chain differs, so that a compiler can merge none. The sums settle far from denormals.
  const lanes = Array.from({ length: width }, (_, lane) => `${lane + 1}.0f`).join(', ');
  const source = `__kernel void peak(__global ${type}* out, int iterations) {
  const ${type} offset = (${type})(${lanes}) + (float)get_global_id(0);
  const ${type} factor = 1.0f / (offset + 1.0f);
  ${sums.map((sum, chain) => `${type} ${sum} = offset + ${chain}.5f;`).join('\n  ')}
  for (int i = 0; i < iterations; i++) {
    ${sums.map((sum) => `${sum} = ${sum} * factor + offset;`).join('\n    ')}
  }
  out[get_global_id(0)] = ${sums.join(' + ')};
}
`;
  return {
    api: 'opencl',
    programs: [{ source, defines: {}, options: [] }],
    buffers: [{ name: 'out', role: 'output', type: 'float', length: items * width }],
    images: [],
    setup: [],
    steps: [
      {
        program: 0,
        kernel: 'peak',
        global: [items],
        local: [groupSize],
        arguments: [
          { kind: 'buffer', name: 'out' },
          { kind: 'scalar', type: 'int', values: [iterations] },
        ],
      },
    ],
  };
}
