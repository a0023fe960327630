import type { Curve, Figures, Finding } from '@tunefarm/plan';
import { peakFlops, peakPlan } from '../arithmetic.ts';
import { copyFills, copyPlan, copyShapes, describeCopy } from '../copy.ts';
import { busyLaunch } from '../probe.ts';
import { barrierProbe, launchProbe } from '../synchronisation.ts';
import { highest, inconclusive, pointsOf } from './curves.ts';
import type { DeviceProbe } from './types.ts';

export const peak: DeviceProbe = {
  name: 'peak',
  title: 'Multiply-adds',
  axes: { x: 'Independent chains', y: 'GFLOPS' },
  quick: true,
  figures: ['peakGflops'],
  settings(device, quick) {
    const { items, vector } = busyLaunch(device);
    // Some GPUs fill their lanes only from vectors, and so does a CPU that does not tell its width.
    const widths = vector > 1 ? [vector] : [1, 4];
    const chainCounts = quick ? [8, 12] : [4, 8, 12, 16, 24];
    const shapes = widths.flatMap((width) => chainCounts.map((chains) => ({ width, chains })));
    return shapes.map(({ width, chains }) => {
      // About a millisecond on a CPU, where a longer run seldom has every core to itself.
      const iterations = Math.ceil((items === 1 ? 2 ** 16 : 2 ** 13 / width) / chains);
      const kernel = { width, chains, iterations };
      return {
        curve: `${width} wide`,
        x: chains,
        plan: peakPlan(device, kernel, shapes),
        yOf: (ms) => peakFlops(device, kernel) / ms / 1e6,
      };
    });
  },
  analyse: (curves) => ({ peakGflops: highest(curves.flatMap(({ points }) => points)) }),
};

function copyRates(curves: Curve[]): Finding<Figures['copyRates']> {
  const points = curves.flatMap((curve) => curve.points);
  const sizes = [...new Set(points.map(({ x }) => x))].sort((a, b) => a - b);
  const rates = sizes.map((bytes) => ({ bytes, rate: highest(points.filter(({ x }) => x === bytes)) }));
  const largest = rates.at(-1)?.rate ?? highest([]);
  if (largest.inconclusive !== undefined) return inconclusive(largest.inconclusive);
  return {
    value: rates.flatMap(({ bytes, rate }) => (rate.value ? { bytes, gbPerSecond: rate.value } : [])),
  };
}

export const copy: DeviceProbe = {
  name: 'copy',
  title: 'Copies in global memory',
  axes: { x: 'Bytes read and written', y: 'GB/s', logarithmic: true },
  quick: true,
  figures: ['copyRates'],
  fills: copyFills,
  settings(device, quick) {
    const room = 2 ** Math.floor(Math.log2(Math.min(device.maxMemAllocSize, device.globalMemSize / 4)));
    const mebibytes = quick ? [2, 128] : [2, 8, 32, 256];
    const sizes = new Set(mebibytes.map((count) => Math.max(2 ** 21, Math.min(count * 2 ** 20, room))));
    const shapes = copyShapes(device).filter(({ streams }) => !quick || streams !== 4);
    return [...sizes].flatMap((bytes) =>
      shapes.map((shape) => ({
        curve: describeCopy(shape),
        x: bytes,
        plan: copyPlan(device, shape, bytes),
        yOf: (ms: number) => bytes / ms / 1e6,
      })),
    );
  },
  analyse: (curves) => ({ copyRates: copyRates(curves) }),
};

/** The time of one, in a unit of which a second has so many. */
function costOf(curves: Curve[], name: string, perSecond: number): Finding<number> {
  const rate = highest(pointsOf(curves, name));
  return rate.value === undefined ? rate : { value: perSecond / rate.value };
}

export const overheads: DeviceProbe = {
  name: 'overheads',
  title: 'Launches and barriers',
  axes: { x: 'In one run', y: 'In a second' },
  quick: false,
  figures: ['launchMicroseconds', 'barrierNanoseconds'],
  settings: (device) =>
    Object.entries({ launches: launchProbe(device), barriers: barrierProbe(device) }).map(
      ([curve, { plan, count }]) => ({ curve, x: count, plan, yOf: (ms) => (1e3 * count) / ms }),
    ),
  analyse: (curves) => ({
    launchMicroseconds: costOf(curves, 'launches', 1e6),
    barrierNanoseconds: costOf(curves, 'barriers', 1e9),
  }),
};
