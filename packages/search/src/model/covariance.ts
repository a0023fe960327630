import type { Point } from '@tunefarm/space';
import type { Axis } from './axes.ts';

/** What the model has learned about the landscape's shape, as logarithms. */
export interface Shape {
  /** Per axis and measure. */
  logWeights: number[][];
  logAmplitude: number;
  logNoise: number;
}

/** Matérn 3/2: how alike the speeds of two configs are expected to be, at this squared distance. */
export function correlation(distance: number): number {
  const reach = Math.sqrt(3 * distance);
  return (1 + reach) * Math.exp(-reach);
}

export function correlationSlope(distance: number): number {
  return -1.5 * Math.exp(-Math.sqrt(3 * distance));
}

/** Squared distances from any point to a fixed list of them. Each value's part is worked out once. */
export class Distances {
  private readonly columns: (Float64Array | undefined)[][];
  private readonly weights: number[][];

  constructor(
    private readonly axes: readonly Axis[],
    shape: Shape,
    private readonly anchors: readonly Point[],
  ) {
    this.columns = axes.map(() => []);
    this.weights = shape.logWeights.map((logWeights) => logWeights.map(Math.exp));
  }

  /** Writes the distances to the first `count` anchors. */
  write(point: Point, out: Float64Array, count: number): void {
    out.fill(0, 0, count);
    for (let axis = 0; axis < this.axes.length; axis++) {
      const value = point[this.axes[axis]!.parameter]!;
      const column = this.columns[axis]![value] ?? this.addColumn(axis, value);
      for (let index = 0; index < count; index++) out[index]! += column[index]!;
    }
  }

  private addColumn(axis: number, value: number): Float64Array {
    const { parameter, measures } = this.axes[axis]!;
    const weights = this.weights[axis]!;
    const column = new Float64Array(this.anchors.length);
    const byValue: number[] = [];
    for (let index = 0; index < column.length; index++) {
      const other = this.anchors[index]![parameter]!;
      byValue[other] ??= measures.reduce(
        (sum, { gap }, measure) => sum + weights[measure]! * gap(value, other),
        0,
      );
      column[index] = byValue[other]!;
    }
    this.columns[axis]![value] = column;
    return column;
  }
}
