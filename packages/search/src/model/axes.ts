import type { Parameter, Point, Value } from '@tunefarm/space';
import { K } from './knobs.ts';

/** One way in which two levels of an axis differ. The model learns how much each matters. */
export interface Measure {
  /** A squared distance, from 0 to about 1. */
  gap(a: number, b: number): number;
  /** The logarithm of the weight that it has before any trial. */
  expectedLogWeight: number;
}

/** Something that a config has one level of: a parameter, or a quantity derived from several. */
export interface Axis {
  levelOf(point: Point): number;
  measures: Measure[];
}

/** A quantity that speed is expected to rise or fall with, in a straight line. */
export interface Trend {
  valueAt(point: Point): number;
  expectedSlope: number;
  slopeVariance: number;
}

export function axesOf(parameters: readonly Parameter[]): Axis[] {
  const axes: Axis[] = parameters.flatMap(({ values }, parameter) =>
    values.length > 1 ? [{ levelOf: (point: Point) => point[parameter]!, measures: measuresOf(values) }] : [],
  );
  if (K.products) {
    const sizes = [...parameters.keys()].filter(
      (p) =>
        parameters[p]!.values.length > 2 &&
        parameters[p]!.values.every((v) => typeof v === 'number' && v > 0),
    );
    for (const a of sizes)
      for (const b of sizes)
        if (a < b) {
          const la = parameters[a]!.values.map((v) => Math.log2(Number(v))),
            lb = parameters[b]!.values.map((v) => Math.log2(Number(v)));
          const lo = Math.min(...la) + Math.min(...lb),
            span = Math.max(...la) + Math.max(...lb) - lo;
          axes.push({
            levelOf: (p) => Math.round((24 * (la[p[a]!]! + lb[p[b]!]! - lo)) / span),
            measures: [{ gap: (x, y) => 4 * ((x - y) / 24) ** 2, expectedLogWeight: K.product }],
          });
        }
  }
  return axes;
}

function measuresOf(values: readonly Value[]): Measure[] {
  const differs = (a: number, b: number) => (a === b ? 0 : 1);
  if (values.length === 2 || !values.every((value) => typeof value === 'number')) {
    return [{ gap: differs, expectedLogWeight: K.binary }];
  }
  const measures = [along(positions(values), K.order, K.l1), { gap: differs, expectedLogWeight: K.identity }];
  const flags = alignments(values);
  return flags ? [...measures, along(flags, K.align, 0)] : measures;
}

function along(coordinates: number[], expectedLogWeight: number, l1: number): Measure {
  return {
    gap: (a, b) =>
      l1 ? Math.abs(coordinates[a]! - coordinates[b]!) : (coordinates[a]! - coordinates[b]!) ** 2,
    expectedLogWeight,
  };
}

/** Each value's rank among the others, from 0 to 1. */
function positions(values: readonly number[]): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  if (K.logScale && sorted[0]! > 0)
    return values.map((v) => Math.log(v / sorted[0]!) / Math.log(sorted.at(-1)! / sorted[0]!));
  const ranks = new Map(sorted.map((value, rank) => [value, rank]));
  return values.map((value) => ranks.get(value)! / (values.length - 1));
}

/** 1 for each power of two, where a parameter has both those and other numbers. */
function alignments(values: readonly Value[]): number[] | undefined {
  if (values.length < 3 || !values.every((value) => typeof value === 'number')) return undefined;
  const flags = values.map((value) => (value === 0 || Number.isInteger(Math.log2(value)) ? 1 : 0));
  return flags.includes(0) && flags.includes(1) ? flags : undefined;
}

/** Warps, vectors and cache lines come in powers of two, so such values are tried first. Trials can overrule it. */
export function alignmentTrends(parameters: readonly Parameter[]): Trend[] {
  const trends: Trend[] = parameters.flatMap(({ values }, parameter) => {
    const flags = alignments(values);
    if (!flags) return [];
    const share = flags.filter(Boolean).length / flags.length;
    const valueAt = (point: Point) => flags[point[parameter]!]! - share;
    return [{ valueAt, expectedSlope: K.alignMean * 2 * (1 - share), slopeVariance: K.alignVar }];
  });
  return trends;
}
