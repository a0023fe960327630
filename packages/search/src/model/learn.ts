import type { Axis } from './axes.ts';
import { invert, rowStart } from './cholesky.ts';
import { correlation, correlationSlope, type Shape } from './covariance.ts';
import { type Evidence, Process } from './process.ts';

/** With more axes than this, each is expected to matter less, or no two configs would seem alike. */
const typicalAxes = 10;

/** How far each logarithm may stray from what was expected, as a standard deviation. */
const spreads = { weight: 1.3, amplitude: 0.5, noise: 1.5 };
const longestStep = 0.5;

export function expectedShape(axes: readonly Axis[], logAmplitude: number): Shape {
  const crowding = Math.log(Math.max(1, axes.length / typicalAxes));
  return {
    logWeights: axes.map(({ measures }) => measures.map((measure) => measure.expectedLogWeight - crowding)),
    logAmplitude,
    logNoise: -6.5,
  };
}

/** Moves towards the shape that best explains the targets, held back by what was expected. */
export function learnShape(evidence: Evidence, from: Shape, expected: Shape, steps: number): Shape {
  let shape = from;
  for (let step = 0; step < steps; step++) shape = improve(new Process(evidence, shape), expected);
  return shape;
}

/** A Newton step on the log posterior, with a rough curvature that grows with the number of targets. */
function improve(process: Process, expected: Shape): Shape {
  const { shape } = process;
  const gradient = likelihoodGradient(process);
  const count = process.evidence.targets.length;
  const step = (read: (of: Shape) => number, spread: number, curvature: number) => {
    const slope = read(gradient) - (read(shape) - read(expected)) / spread ** 2;
    const change = slope / (1 / spread ** 2 + curvature);
    return read(shape) + Math.max(-longestStep, Math.min(longestStep, change));
  };
  return {
    logWeights: shape.logWeights.map((logWeights, axis) =>
      logWeights.map((_, measure) =>
        step((of) => of.logWeights[axis]![measure]!, spreads.weight, 1 + count / 16),
      ),
    ),
    logAmplitude: step((of) => of.logAmplitude, spreads.amplitude, count / 1.5),
    logNoise: step((of) => of.logNoise, spreads.noise, count / 6),
  };
}

/** The gradient of the log marginal likelihood: half the trace of (ααᵀ - K⁻¹) ∂K. */
function likelihoodGradient(process: Process): Shape {
  const { influence, amplitude, evidence, shape } = process;
  const count = influence.length;
  // Starts as K⁻¹, and ends as the gradient by each pair's distance.
  const pairs = invert(process.factor, count);
  const distances = new Float64Array(count);
  let logAmplitude = 0;
  let diagonal = 0;
  for (let row = 0; row < count; row++) {
    const start = rowStart(row);
    process.distances.write(evidence.anchors[row]!.point, distances, row);
    for (let column = 0; column < row; column++) {
      const surprise = amplitude * (influence[row]! * influence[column]! - pairs[start + column]!);
      logAmplitude += surprise * correlation(distances[column]!);
      pairs[start + column] = surprise * correlationSlope(distances[column]!);
    }
    diagonal += (influence[row]! ** 2 - pairs[start + row]!) / 2;
  }
  return {
    logWeights: evidence.axes.map((axis, index) => {
      const values = evidence.anchors.slice(0, count).map(({ point }) => point[axis.parameter]!);
      return weightGradient(axis, values, pairs).map(
        (sum, measure) => sum * Math.exp(shape.logWeights[index]![measure]!),
      );
    }),
    logAmplitude: logAmplitude + amplitude * diagonal,
    logNoise: Math.exp(shape.logNoise) * diagonal,
  };
}

/** Sums the pairs by their two values first, since there are far fewer of those. */
function weightGradient(axis: Axis, values: number[], pairs: Float64Array): number[] {
  const distinct = [...new Set(values)];
  const slots = Int32Array.from(values, (value) => distinct.indexOf(value));
  const sums = new Float64Array(distinct.length ** 2);
  for (let row = 0; row < slots.length; row++) {
    const start = rowStart(row);
    const base = slots[row]! * distinct.length;
    for (let column = 0; column < row; column++) sums[base + slots[column]!]! += pairs[start + column]!;
  }
  return axis.measures.map((measure) => {
    let total = 0;
    for (let a = 0; a < distinct.length; a++) {
      for (let b = 0; b < a; b++) {
        const sum = sums[a * distinct.length + b]! + sums[b * distinct.length + a]!;
        total += sum * measure.gap(distinct[a]!, distinct[b]!);
      }
    }
    return total;
  });
}
