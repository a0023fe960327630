// What the analysers share. Each either finds a shape that only the hardware explains, or says why not.
import { type Curve, type CurvePoint, type Finding, median } from '@tunefarm/plan';

/** How far the two fastest runs of a point may differ. */
const mostNoise = 0.1;
/** Points that rise by no more than this form a plateau. */
export const plateauRise = 1.2;
/** A rise by less is no step. */
export const leastStep = 1.3;

export const noisy = 'its runs differ too much';

export const inconclusive = (reason: string): Finding<never> => ({ inconclusive: reason });

export function pointsOf(curves: Curve[], name: string): CurvePoint[] {
  return curves.find((curve) => curve.name === name)?.points ?? [];
}

export const levelOf = (points: CurvePoint[]) => median(points.map(({ y }) => y));

export const isNoisy = (points: CurvePoint[]) => median(points.map(({ noise }) => noise)) > mostNoise;

/** Noise only ever adds time, so on a curve that cannot fall, no point is truly above a later one. */
export function withoutSpikes(points: CurvePoint[]): CurvePoint[] {
  return points.map((point, index) => ({ ...point, y: Math.min(...points.slice(index).map(({ y }) => y)) }));
}

/** Why a curve of times that can only rise says nothing; undefined where it may. */
export function flawOfRising(points: CurvePoint[], fewest: number): string | undefined {
  if (points.length < fewest) return 'too few of its points could be measured';
  if (isNoisy(points)) return noisy;
  const floor = withoutSpikes(points);
  const spikes = points.filter(({ y }, index) => y > leastStep * floor[index]!.y).length;
  if (spikes > points.length / 6) return 'its curve falls where it can only rise';
  return floor.at(-1)!.y < leastStep * floor[0]!.y ? 'its curve is flat' : undefined;
}

/** The highest rate among the points, where a second run bears it out. */
export function highest(points: CurvePoint[]): Finding<number> {
  if (points.length === 0) return inconclusive('it could not be measured');
  const top = Math.max(...points.map(({ y }) => y));
  const confirmed = points.filter(({ y }) => y * (1 + mostNoise) >= top);
  return confirmed.length > 1 || confirmed[0]!.noise <= mostNoise ? { value: top } : inconclusive(noisy);
}

export const isPowerOfTwo = (count: number) => Number.isInteger(Math.log2(count));
