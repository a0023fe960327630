import { type Api, type RandomFill, randomElement, type Workload } from '@tunefarm/plan';
import { assemblePlan } from '../writer/assemble.ts';
import { dialectFor } from '../writer/dialects.ts';
import type { Tensor } from '../writer/tensor.ts';
import { type Contraction, volumeOf } from './contraction.ts';
import { naiveKernel } from './naive-kernel.ts';
import { sumTolerance } from './precision.ts';
import { coordinatesOf, sampleIndices } from './samples.ts';

type Coordinates = Record<string, number>;

/** Fewer samples are taken of very long sums, so that the host needs about a second. */
const mostProducts = 8e6;
const fewestSamples = 6;

export function signedFill(seed: number): RandomFill {
  return { kind: 'random', seed, min: -1, max: 1 };
}

/** The reference computes in floats whatever the problem's arithmetic, so that any device can run it. */
export function contractionWorkload(contraction: Contraction, api: Api = 'opencl'): Workload {
  const { name, buffers, inputs, output, summed, pooled = {}, bias } = contraction;
  const filled = [...inputs, ...(bias ? [bias] : [])];
  const fills = Object.fromEntries(filled.map(({ buffer }, index) => [buffer.name, signedFill(index + 1)]));
  const [axes, shape] = [Object.keys(output.sizes), Object.values(output.sizes)];
  const terms = volumeOf(summed);
  const indices = sampleIndices(shape, Math.max(fewestSamples, mostProducts / terms / volumeOf(pooled)));
  const values = indices.map((index) => {
    const at = Object.fromEntries(coordinatesOf(index, shape).map((value, axis) => [axes[axis]!, value]));
    return computeOutput(contraction, fills, at);
  });
  const dialect = dialectFor(api);
  const steps = [naiveKernel(dialect, contraction)];
  const plan = assemblePlan(dialect, { title: `${name} reference`, buffers, setup: [], steps });
  return {
    fills,
    tolerances: { [output.buffer.name]: sumTolerance(terms + (bias ? 1 : 0), contraction) },
    reference: { kind: 'plan', plan, samples: { [output.buffer.name]: { indices, values } } },
  };
}

/** One output in float64. */
function computeOutput(contraction: Contraction, fills: Record<string, RandomFill>, at: Coordinates): number {
  const { inputs, summed, pooled = {}, windows, bias, relu } = contraction;
  const read = ({ buffer }: Tensor, index: number) => randomElement(fills[buffer.name]!, buffer.type, index);
  const [lastAxis, lastSize] = Object.entries(summed).at(-1)!;
  const outerAxes = Object.entries(summed).slice(0, -1);
  const [left, right] = inputs;
  at[lastAxis] = 0;

  let largest = Number.NEGATIVE_INFINITY;
  forEachPoint(Object.entries(pooled), at, () => {
    let sum = 0;
    forEachPoint(outerAxes, at, () => {
      for (const { axis, factors, offset, divisor, size } of windows) {
        const position = (dot(factors, at) + offset) / divisor;
        if (!Number.isInteger(position) || position < 0 || position >= size) return;
        at[axis] = position;
      }
      const [leftStart, leftStride] = [dot(left.strides, at), left.strides[lastAxis] ?? 0];
      const [rightStart, rightStride] = [dot(right.strides, at), right.strides[lastAxis] ?? 0];
      for (let step = 0; step < lastSize; step++) {
        sum += read(left, leftStart + step * leftStride) * read(right, rightStart + step * rightStride);
      }
    });
    largest = Math.max(largest, sum);
  });
  const biased = bias ? largest + read(bias, dot(bias.strides, at)) : largest;
  return relu ? Math.max(biased, 0) : biased;
}

function dot(factors: Coordinates, at: Coordinates): number {
  let sum = 0;
  for (const axis in factors) sum += factors[axis]! * at[axis]!;
  return sum;
}

function forEachPoint(axes: [string, number][], at: Coordinates, visit: () => void, depth = 0): void {
  const axis = axes[depth];
  if (!axis) {
    visit();
    return;
  }
  for (let value = 0; value < axis[1]; value++) {
    at[axis[0]] = value;
    forEachPoint(axes, at, visit, depth + 1);
  }
}
