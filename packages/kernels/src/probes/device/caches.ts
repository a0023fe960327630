import type { CurvePoint, DeviceInfo, Finding } from '@tunefarm/plan';
import { powersOfTwo } from '../plans.ts';
import { type Chain, chasePlan, hopsFor, type Path } from './chase.ts';
import {
  flawOfRising,
  inconclusive,
  isNoisy,
  leastStep,
  levelOf,
  plateauRise,
  pointsOf,
  withoutSpikes,
} from './curves.ts';
import { type DeviceProbe, needsTextures, type Setting } from './types.ts';

/** The next level is at least this much slower, at twice the range. A TLB's step is less. */
const levelRise = 1.7;

/** Each level is a plateau, over a doubling of the range at least, that ends in a steep rise. Its capacity lies halfway up. */
function cacheSizes(measured: CurvePoint[]): Finding<number[]> {
  const flaw = flawOfRising(measured, 8);
  if (flaw) return inconclusive(flaw);
  const points = withoutSpikes(measured);
  const sizes: number[] = [];
  for (let start = 0; start < points.length; start++) {
    const first = points[start]!;
    const doubled = points.find(({ x }) => x >= 2 * first.x);
    if (!doubled || doubled.y > plateauRise * first.y) {
      // Without the first plateau, a later level would be taken for the nearest.
      if (start === 0) return inconclusive('its curve rises from the start');
      continue;
    }
    const end = kneeAfter(points, start);
    if (end === undefined) break;
    sizes.push(points[end]!.x);
    start = end;
  }
  return sizes.length > 0 ? { value: sizes } : inconclusive('its curve has no knee');
}

/** The last point that is nearer to this level than to the next. Undefined where no rise follows, or noise hides it. */
function kneeAfter(points: CurvePoint[], start: number): number | undefined {
  for (let index = start; index + 2 < points.length; index++) {
    const { x } = points[index]!;
    const plateau = points.slice(start, index + 1).filter((point) => 2 * point.x >= x);
    const level = levelOf(plateau);
    const next = points.findLast((point) => point.x <= 2 * points[index + 1]!.x)!.y;
    if (points[index + 1]!.y <= leastStep * level || next <= levelRise * level) continue;
    return isNoisy(plateau) ? undefined : points.findLastIndex(({ y }) => y <= Math.sqrt(level * next));
  }
  return undefined;
}

/** The smallest distance at which a second load has become dearer, and beyond which it stays as dear. */
function lineSize(measured: CurvePoint[]): Finding<number> {
  const flaw = flawOfRising(measured, 5);
  if (flaw) return inconclusive(flaw);
  const points = withoutSpikes(measured);
  const risesTo = (index: number) => points[index]!.y > plateauRise * points[index - 1]!.y;
  const line = points.find(
    (_, index) => index > 0 && index + 1 < points.length && risesTo(index) && !risesTo(index + 1),
  );
  return line ? { value: line.x } : inconclusive('its curve has no step that ends in a plateau');
}

function settingOf(device: DeviceInfo, path: Path, x: number, chain: Chain): Setting {
  const hops = hopsFor(device, chain);
  return { curve: path, x, plan: chasePlan(path, chain, hops), yOf: (ms) => (1e6 * ms) / hops };
}

const largestRange = (device: DeviceInfo, path: Path) =>
  path === 'texture' ? Math.min(2 ** 16, 4 * device.image2dMaxWidth) : device.maxMemAllocSize;

function capacityProbe(path: Path): DeviceProbe {
  const figure = path === 'buffer' ? 'cacheBytes' : 'textureCacheBytes';
  return {
    name: `${path}-caches`,
    title: `Latency of ${path}s`,
    axes: { x: 'Bytes in the chain', y: 'ns for a load', logarithmic: true },
    quick: true,
    figures: [figure],
    whyNot: path === 'texture' ? needsTextures : undefined,
    settings(device, quick) {
      const isCpu = device.type === 'cpu';
      const most = Math.min(largestRange(device, path), (quick ? 2 ** 20 : 2 ** 23) * (isCpu ? 4 : 1));
      const steps = quick ? [1, 1.5] : [1, 1.25, 1.5, 1.75];
      return powersOfTwo(isCpu ? 4096 : 256, most)
        .flatMap((power) => (power < 2 ** 22 ? steps : [1, 1.5]).map((step) => power * step))
        .filter((range) => range <= most)
        .map((range) => settingOf(device, path, range, { range, spacing: isCpu ? 64 : 32, offset: 0 }));
    },
    analyse: (curves) => ({ [figure]: cacheSizes(pointsOf(curves, path)) }),
  };
}

/** The chain outgrows the nearest cache, so a node's first load misses. Its second hits if they share a line. */
function lineProbe(path: Path): DeviceProbe {
  const figure = path === 'buffer' ? 'lineBytes' : 'textureLineBytes';
  const spacing = 1024;
  return {
    name: `${path}-line`,
    title: `Cache line of ${path}s`,
    axes: { x: 'Bytes between two loads', y: 'ns for a load', logarithmic: true },
    quick: false,
    figures: [figure],
    whyNot: path === 'texture' ? needsTextures : undefined,
    settings(device) {
      const range = spacing * Math.floor(Math.min(2 ** 18, largestRange(device, path)) / spacing);
      return powersOfTwo(4, spacing / 2).map((offset) =>
        settingOf(device, path, offset, { range, spacing, offset }),
      );
    },
    analyse: (curves) => ({ [figure]: lineSize(pointsOf(curves, path)) }),
  };
}

export const cacheProbes = (['buffer', 'texture'] as const).flatMap((path) => [
  capacityProbe(path),
  lineProbe(path),
]);
