import { type Plan, type RandomFill, randomElement, type Tolerance, type Workload } from '@tunefarm/plan';

/** Element `index` of an input, as the device holds it. */
export type InputReader = (index: number) => number;

/** An operation in which each output is a sum of products of two inputs. */
export interface SumOfProducts {
  reference: Plan;
  inputs: [string, string];
  output: string;
  /** The output's sizes, the slowest first. */
  shape: number[];
  /** The products in one sum. */
  terms: number;
  /** One output in float64. */
  compute(coordinates: number[], first: InputReader, second: InputReader): number;
}

const randomSamples = 128;

/**
 * For sums of `terms` products of floats in [-1, 1). Each addition rounds a partial sum of about √terms, and
 * the roundings add up like a random walk, so the error grows with `terms`. Adding in order, the worst usual
 * way, is off by about terms × 2^-24 in one of millions of sums. A dropped product is 0.25 on average.
 */
export function sumTolerance(terms: number): Tolerance {
  return { absolute: terms * 2 ** -22, relative: 2 ** -20 };
}

export function sumOfProductsWorkload(operation: SumOfProducts): Workload {
  const { reference, inputs, output, shape, terms, compute } = operation;
  const fills = [signedFill(1), signedFill(2)] as const;
  const first: InputReader = (index) => randomElement(fills[0], 'float', index);
  const second: InputReader = (index) => randomElement(fills[1], 'float', index);
  const indices = sampleIndices(shape);
  const values = indices.map((index) => compute(coordinatesOf(index, shape), first, second));
  return {
    fills: { [inputs[0]]: fills[0], [inputs[1]]: fills[1] },
    tolerances: { [output]: sumTolerance(terms) },
    reference: { kind: 'plan', plan: reference, samples: { [output]: { indices, values } } },
  };
}

/** The largest divisor of `extent` that a naive kernel can keep as a strip of private sums. */
export function stripLength(extent: number): number {
  let length = Math.min(extent, 32);
  while (extent % length !== 0) length--;
  return length;
}

function signedFill(seed: number): RandomFill {
  return { kind: 'random', seed, min: -1, max: 1 };
}

/** Every corner, the middle of every edge and face, and seeded random positions. */
function sampleIndices(shape: number[]): number[] {
  let landmarks = [0];
  for (const size of shape) {
    landmarks = landmarks.flatMap((outer) => [0, size >> 1, size - 1].map((inner) => outer * size + inner));
  }
  const random = Array.from({ length: randomSamples }, (_, sample) =>
    shape.reduce((outer, size, axis) => {
      return outer * size + randomElement({ kind: 'random', seed: axis, min: 0, max: size }, 'int', sample);
    }, 0),
  );
  return [...new Set([...landmarks, ...random])].sort((a, b) => a - b);
}

function coordinatesOf(index: number, shape: number[]): number[] {
  return shape.map((size, axis) => {
    const stride = shape.slice(axis + 1).reduce((a, b) => a * b, 1);
    return Math.floor(index / stride) % size;
  });
}
