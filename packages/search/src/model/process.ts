import type { Point } from '@tunefarm/space';
import type { Axis } from './axes.ts';
import { appendRow, dot, rowStart, solve } from './cholesky.ts';
import { correlation, Distances, type Shape } from './covariance.ts';
import type { Slope } from './trends.ts';

/** A config as the model sees it. */
export interface Features {
  point: Point;
  /** One per slope. */
  quantities: readonly number[];
}

export interface Evidence {
  axes: readonly Axis[];
  slopes: readonly Slope[];
  /** The configs with a target, then any that are still being timed. */
  anchors: readonly Features[];
  /** Standardised. Higher is better. */
  targets: readonly number[];
}

/** Trials crowd where it is fast, so their mean is only a guess at the level of the whole space. */
const levelVariance = 1;

/** A Gaussian process: an unknown level, straight trends, and a smooth remainder. */
export class Process {
  readonly factor: Float64Array;
  /** What each anchor with a target adds to the mean, per unit of covariance. */
  readonly influence: Float64Array;
  readonly distances: Distances;
  readonly amplitude: number;
  private readonly slopeColumns: Float64Array[];
  /** The covariances of the visited config with the anchors. */
  private readonly row: Float64Array;
  private readonly level: number;

  constructor(
    readonly evidence: Evidence,
    readonly shape: Shape,
  ) {
    const { axes, anchors, targets, slopes } = evidence;
    this.amplitude = Math.exp(shape.logAmplitude);
    this.distances = new Distances(
      axes,
      shape,
      anchors.map(({ point }) => point),
    );
    this.slopeColumns = slopes.map(
      ({ variance }, slope) =>
        new Float64Array(anchors.map(({ quantities }) => variance * quantities[slope]!)),
    );
    this.row = new Float64Array(anchors.length);
    this.factor = new Float64Array(rowStart(anchors.length));
    anchors.forEach((anchor, index) => {
      this.writeCovariances(anchor, index);
      appendRow(this.factor, index, this.row, this.priorVariance(anchor) + Math.exp(shape.logNoise));
    });
    const residuals = targets.map((target, index) => target - this.expectedTrend(anchors[index]!));
    this.level = residuals.reduce((sum, residual) => sum + residual, 0) / Math.max(1, residuals.length);
    this.influence = this.influenceOf(residuals.map((residual) => residual - this.level));
  }

  /** A slope, now that the targets are known. */
  learnedSlope(slope: number): number {
    const change = dot(this.slopeColumns[slope]!, 0, this.influence, 0, this.influence.length);
    return this.evidence.slopes[slope]!.expected + change;
  }

  /** The influence for other targets at the same anchors. */
  influenceOf(targets: readonly number[]): Float64Array {
    return solve(this.factor, targets, targets.length);
  }

  /** Predicts the target, and makes this the config that `meanOf` and `deviation` speak of. */
  visit(features: Features): number {
    this.writeCovariances(features, this.row.length);
    return this.level + this.expectedTrend(features) + this.meanOf(this.influence);
  }

  meanOf(influence: Float64Array): number {
    return dot(this.row, 0, influence, 0, influence.length);
  }

  /**
   * The uncertainty of the visited config; this ends the visit. Each anchor can only lower it,
   * so the work stops, with 0, as soon as it is under `leastOfInterest`.
   */
  deviation(features: Features, leastOfInterest: number): number {
    const { factor, row } = this;
    const floor = leastOfInterest * leastOfInterest;
    let variance = this.priorVariance(features);
    for (let index = 0; index < row.length && variance > floor; index++) {
      const start = rowStart(index);
      const part = (row[index]! - dot(factor, start, row, 0, index)) / factor[start + index]!;
      row[index] = part;
      variance -= part * part;
    }
    return variance > floor ? Math.sqrt(variance) : 0;
  }

  private writeCovariances({ point, quantities }: Features, count: number): void {
    const { row, amplitude } = this;
    this.distances.write(point, row, count);
    for (let index = 0; index < count; index++)
      row[index] = levelVariance + amplitude * correlation(row[index]!);
    for (let slope = 0; slope < quantities.length; slope++) {
      const column = this.slopeColumns[slope]!;
      const quantity = quantities[slope]!;
      for (let index = 0; index < count; index++) row[index]! += quantity * column[index]!;
    }
  }

  private priorVariance({ quantities }: Features): number {
    return this.evidence.slopes.reduce(
      (sum, { variance }, slope) => sum + variance * quantities[slope]! ** 2,
      levelVariance + this.amplitude,
    );
  }

  private expectedTrend({ quantities }: Features): number {
    return this.evidence.slopes.reduce((sum, { expected }, slope) => sum + expected * quantities[slope]!, 0);
  }
}
