import type { Axis } from './axes.ts';
import { invert, rowStart } from './cholesky.ts';
import { correlation, correlationSlope, type Shape } from './covariance.ts';
import { K } from './knobs.ts';
import type { Process } from './process.ts';

export function expectedShape(axes: readonly Axis[]): Shape {
  return {
    logWeights: axes.map(({ measures }) => measures.map((measure) => measure.expectedLogWeight)),
    logAmplitude: K.amp,
    logNoise: K.noise,
  };
}

/** One step towards the shape that best explains the targets, held back by what was expected. */
export function improveShape(process: Process, shape: Shape, expected: Shape): Shape {
  const gradient = likelihoodGradient(process, shape);
  const count = process.evidence.targets.length;
  const step = (value: number, slope: number, centre: number, spread: number, information: number) => {
    const change = (slope - (value - centre) / spread ** 2) / (1 / spread ** 2 + information);
    return value + Math.max(-0.5, Math.min(0.5, change));
  };
  return {
    logWeights: shape.logWeights.map((logWeights, axis) =>
      logWeights.map((value, measure) =>
        step(
          value,
          gradient.logWeights[axis]![measure]!,
          expected.logWeights[axis]![measure]!,
          K.spread,
          1 + count / 16,
        ),
      ),
    ),
    logAmplitude: step(
      shape.logAmplitude,
      gradient.logAmplitude,
      expected.logAmplitude,
      K.ampSpread,
      count / 1.5,
    ),
    logNoise: step(shape.logNoise, gradient.logNoise, expected.logNoise, K.noiseSpread, count / 6),
  };
}

/** The gradient of the log marginal likelihood: half the trace of (ααᵀ - K⁻¹) ∂K. */
function likelihoodGradient(process: Process, shape: Shape): Shape {
  const { influence, amplitude, evidence } = process;
  const count = influence.length;
  // Starts as K⁻¹, and ends as the gradient by each pair's distance.
  const pairs = invert(process.factor, count);
  const distances = new Float64Array(count);
  let logAmplitude = 0;
  let diagonal = 0;
  for (let row = 0; row < count; row++) {
    const start = rowStart(row);
    process.distances.write(evidence.anchors[row]!, distances, row);
    for (let column = 0; column < row; column++) {
      const surprise = amplitude * (influence[row]! * influence[column]! - pairs[start + column]!);
      logAmplitude += surprise * correlation(distances[column]!);
      pairs[start + column] = surprise * correlationSlope(distances[column]!);
    }
    diagonal += (influence[row]! ** 2 - pairs[start + row]!) / 2;
  }
  return {
    logWeights: evidence.axes.map((axis, index) => {
      const levels = evidence.anchors.slice(0, count).map((anchor) => anchor.levels[index]!);
      return weightGradient(axis, levels, pairs).map(
        (sum, measure) => sum * Math.exp(shape.logWeights[index]![measure]!),
      );
    }),
    logAmplitude: logAmplitude + amplitude * diagonal,
    logNoise: Math.exp(shape.logNoise) * diagonal,
  };
}

/** Sums the pairs by their two levels first, since there are far fewer of those. */
function weightGradient(axis: Axis, levels: number[], pairs: Float64Array): number[] {
  const distinct = [...new Set(levels)];
  const slots = Int32Array.from(levels, (level) => distinct.indexOf(level));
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
