import type { Axis } from './axes.ts';
import { K } from './knobs.ts';

/** A config as the model sees it. */
export interface Features {
  /** One per axis. */
  levels: number[];
  /** One per trend. */
  trends: number[];
}

/** What the model has learned about the landscape's shape, as logarithms. */
export interface Shape {
  /** Per axis and measure. */
  logWeights: number[][];
  logAmplitude: number;
  logNoise: number;
}

/** How alike the speeds of two configs are expected to be, at this squared distance. */
export function correlation(distance: number): number {
  if (K.profile === 0) return 1 / (1 + distance);
  if (K.profile === 1) {
    const r = Math.sqrt(3 * distance);
    return (1 + r) * Math.exp(-r);
  }
  if (K.profile === 3) {
    const r = 1 / (1 + distance / 2);
    return r * r;
  }
  return Math.exp(-distance);
}

export function correlationSlope(distance: number): number {
  if (K.profile === 0) return -1 / ((1 + distance) * (1 + distance));
  if (K.profile === 1) return -1.5 * Math.exp(-Math.sqrt(3 * distance));
  if (K.profile === 3) {
    const r = 1 / (1 + distance / 2);
    return -r * r * r;
  }
  return -Math.exp(-distance);
}

/** Squared distances from any config to a fixed list of them. Each level's part is worked out once. */
export class Distances {
  private readonly columns: (Float64Array | undefined)[][];
  private readonly weights: number[][];

  constructor(
    private readonly axes: readonly Axis[],
    shape: Shape,
    private readonly anchors: readonly Features[],
  ) {
    this.columns = axes.map(() => []);
    this.weights = shape.logWeights.map((logWeights) => logWeights.map(Math.exp));
  }

  /** Writes the distances to the first `count` anchors. */
  write(features: Features, out: Float64Array, count: number): void {
    out.fill(0, 0, count);
    const axisCount = this.axes.length;
    let axis = 0;
    for (; axis + 2 < axisCount; axis += 3) {
      const first = this.column(axis, features);
      const second = this.column(axis + 1, features);
      const third = this.column(axis + 2, features);
      for (let index = 0; index < count; index++)
        out[index]! += first[index]! + second[index]! + third[index]!;
    }
    for (; axis < axisCount; axis++) {
      const column = this.column(axis, features);
      for (let index = 0; index < count; index++) out[index]! += column[index]!;
    }
  }

  private column(axis: number, { levels }: Features): Float64Array {
    const level = levels[axis]!;
    const known = this.columns[axis]![level];
    if (known) return known;
    const { measures } = this.axes[axis]!;
    const weights = this.weights[axis]!;
    const column = new Float64Array(this.anchors.length);
    const byLevel: number[] = [];
    for (let index = 0; index < column.length; index++) {
      const other = this.anchors[index]!.levels[axis]!;
      byLevel[other] ??= measures.reduce(
        (sum, measure, at) => sum + weights[at]! * measure.gap(level, other),
        0,
      );
      column[index] = byLevel[other]!;
    }
    this.columns[axis]![level] = column;
    return column;
  }
}
