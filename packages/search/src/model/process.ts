import type { Axis, Trend } from './axes.ts';
import { appendRow, dot, rowStart, solve } from './cholesky.ts';
import { correlation, Distances, type Features, type Shape } from './covariance.ts';
import { K } from './knobs.ts';

export type Slope = Pick<Trend, 'expectedSlope' | 'slopeVariance'>;

export interface Evidence {
  axes: readonly Axis[];
  slopes: readonly Slope[];
  /** The configs with a target, then any that are still being timed. */
  anchors: readonly Features[];
  /** Standardised. Higher is better. */
  targets: readonly number[];
}

/** A Gaussian process: an unknown level, straight trends, and a smooth remainder. */
export class Process {
  readonly factor: Float64Array;
  /** What each anchor with a target adds to the mean, per unit of covariance. */
  readonly influence: Float64Array;
  readonly distances: Distances;
  readonly amplitude: number;
  /** The slope of each trend, now that the targets are known. */
  readonly slopes: number[];
  private readonly trendColumns: Float64Array[];
  private readonly row: Float64Array;
  private readonly level: number;

  constructor(
    readonly evidence: Evidence,
    shape: Shape,
  ) {
    const { axes, anchors, targets, slopes } = evidence;
    this.amplitude = Math.exp(shape.logAmplitude);
    this.distances = new Distances(axes, shape, anchors);
    this.trendColumns = slopes.map(({ slopeVariance }, trend) =>
      Float64Array.from(anchors, ({ trends }) => slopeVariance * trends[trend]!),
    );
    this.row = new Float64Array(anchors.length);
    this.factor = new Float64Array(rowStart(anchors.length));
    const noise = Math.exp(shape.logNoise);
    const top = Math.max(...targets);
    anchors.forEach((anchor, index) => {
      this.writeCovariances(anchor, index);
      appendRow(
        this.factor,
        index,
        this.row,
        this.priorVariance(anchor) + noise + K.hetero * (top - (targets[index] ?? top)) ** 2,
      );
    });
    const residuals = targets.map((target, index) => target - this.expectedTrend(anchors[index]!));
    this.level =
      residuals.reduce((sum, residual) => sum + residual, 0) / Math.max(1, residuals.length) + K.meanShift;
    this.influence = this.influenceOf(residuals.map((residual) => residual - this.level));
    this.slopes = slopes.map(
      ({ expectedSlope }, trend) =>
        expectedSlope + dot(this.trendColumns[trend]!, 0, this.influence, 0, targets.length),
    );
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
   * The uncertainty of the visited config; ask once per visit. Each anchor can only lower it,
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

  private writeCovariances(features: Features, count: number): void {
    const { row, amplitude } = this;
    this.distances.write(features, row, count);
    const c = K.constVar;
    for (let index = 0; index < count; index++) row[index] = c + amplitude * correlation(row[index]!);
    for (let trend = 0; trend < this.trendColumns.length; trend++) {
      const column = this.trendColumns[trend]!;
      const value = features.trends[trend]!;
      for (let index = 0; index < count; index++) row[index]! += value * column[index]!;
    }
  }

  private priorVariance({ trends }: Features): number {
    return this.evidence.slopes.reduce(
      (sum, { slopeVariance }, trend) => sum + slopeVariance * trends[trend]! ** 2,
      K.constVar + this.amplitude,
    );
  }

  private expectedTrend({ trends }: Features): number {
    return this.evidence.slopes.reduce(
      (sum, { expectedSlope }, trend) => sum + expectedSlope * trends[trend]!,
      0,
    );
  }
}
