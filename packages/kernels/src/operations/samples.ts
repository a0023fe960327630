import { randomElement } from '@tunefarm/plan';

const randomSamples = 128;

/** The first and last element, every corner, the middle of every edge and face, and seeded random positions. */
export function sampleIndices(shape: number[], most = Number.POSITIVE_INFINITY): number[] {
  let landmarks = [0];
  for (const size of shape) {
    landmarks = landmarks.flatMap((outer) => [0, size >> 1, size - 1].map((inner) => outer * size + inner));
  }
  const random = Array.from({ length: randomSamples }, (_, sample) =>
    shape.reduce((outer, size, axis) => {
      return outer * size + randomElement({ kind: 'random', seed: axis, min: 0, max: size }, 'int', sample);
    }, 0),
  );
  const ranked = new Set([0, landmarks.at(-1)!, ...random.slice(0, 8), ...landmarks, ...random]);
  return [...ranked].slice(0, most).sort((a, b) => a - b);
}

export function coordinatesOf(index: number, shape: number[]): number[] {
  return shape.map((size, axis) => {
    const stride = shape.slice(axis + 1).reduce((a, b) => a * b, 1);
    return Math.floor(index / stride) % size;
  });
}
