// A few outputs in float64. Each depends on a box of inputs, which shrinks by the radius at every step.
import { type HostSamples, type RandomFill, randomElement } from '@tunefarm/plan';
import { coordinatesOf, sampleIndices } from '../operations/samples.ts';
import { product } from './grid/layout.ts';
import type { StencilProblem } from './problem.ts';

/** About half a second's work. */
const mostProducts = 3e7;
/** The first two are corners, which a fixed border only copies. */
const fewestSamples = 4;

type Triple = [x: number, y: number, z: number];
type Box = { from: Triple; to: Triple };
type Fills = { input: RandomFill; rhs: RandomFill };

const inThree = (values: number[], rest: number) => [0, 1, 2].map((axis) => values[axis] ?? rest) as Triple;

/** Undefined where there are so many steps that even a few would take too long. */
export function hostSamples(problem: StencilProblem, fills: Fills): HostSamples | undefined {
  const { sizes, radius, steps, stencil } = problem;
  const shape = sizes.toReversed();
  if (product(sizes) * steps * stencil.taps.length <= mostProducts / 8) {
    const values = evolve(problem, fills, { from: [0, 0, 0], to: inThree(sizes, 1) });
    const indices = sampleIndices(shape);
    return { indices, values: indices.map((index) => values[index]!) };
  }
  let products = 0;
  for (let left = 0; left < steps; left++)
    products +=
      stencil.taps.length * product(sizes.map((size, axis) => Math.min(size, 2 * left * radius[axis]! + 1)));
  if (products * fewestSamples > mostProducts) return undefined;
  const indices = sampleIndices(shape, Math.floor(mostProducts / products));
  const values = indices.map((index) => {
    const from = inThree(coordinatesOf(index, shape).reverse(), 0);
    return evolve(problem, fills, { from, to: from.map((position) => position + 1) as Triple })[0]!;
  });
  return { indices, values };
}

function forEachIn({ from, to }: Box, visit: (x: number, y: number, z: number) => void): void {
  for (let z = from[2]; z < to[2]; z++)
    for (let y = from[1]; y < to[1]; y++) for (let x = from[0]; x < to[0]; x++) visit(x, y, z);
}

/** The outputs in `wanted`, in order. */
function evolve(problem: StencilProblem, fills: Fills, wanted: Box): number[] {
  const { stencil, steps, border } = problem;
  const [sizes, radius] = [inThree(problem.sizes, 1), inThree(problem.radius, 0)];
  const [width, height, depth] = sizes;
  const widened = (left: number): Box => ({
    from: wanted.from.map((at, axis) => Math.max(0, at - left * radius[axis]!)) as Triple,
    to: wanted.to.map((at, axis) => Math.min(sizes[axis]!, at + left * radius[axis]!)) as Triple,
  });
  const { from, to } = widened(steps);
  const [columns, rows] = [to[0] - from[0], to[1] - from[1]];
  const at = (x: number, y: number, z: number) =>
    ((z - from[2]) * rows + y - from[1]) * columns + x - from[0];
  const taps = stencil.taps.map(({ offset, weight }) => {
    const [dx, dy, dz] = inThree(offset, 0);
    return { dx, dy, dz, weight, distance: (dz * rows + dy) * columns + dx };
  });
  const within = (position: number, size: number, margin: number) =>
    position >= margin && position < size - margin;
  const clamp = (position: number, size: number) => Math.max(0, Math.min(position, size - 1));

  let now = new Float64Array(columns * rows * (to[2] - from[2]));
  let next = now.slice();
  const added = now.slice();
  forEachIn({ from, to }, (x, y, z) => {
    const index = (z * height + y) * width + x;
    now[at(x, y, z)] = randomElement(fills.input, 'float', index);
    added[at(x, y, z)] = stencil.constant + stencil.source * randomElement(fills.rhs, 'float', index);
  });

  function stepped(x: number, y: number, z: number): number {
    const here = at(x, y, z);
    let sum = added[here]!;
    if (within(x, width, radius[0]) && within(y, height, radius[1]) && within(z, depth, radius[2])) {
      for (const { weight, distance } of taps) sum += weight * now[here + distance]!;
      return sum;
    }
    if (border === 'fixed') return now[here]!;
    for (const { dx, dy, dz, weight } of taps) {
      const isInside = within(x + dx, width, 0) && within(y + dy, height, 0) && within(z + dz, depth, 0);
      if (isInside || border === 'edge')
        sum += weight * now[at(clamp(x + dx, width), clamp(y + dy, height), clamp(z + dz, depth))]!;
    }
    return sum;
  }

  for (let left = steps - 1; left >= 0; left--) {
    forEachIn(widened(left), (x, y, z) => {
      next[at(x, y, z)] = stepped(x, y, z);
    });
    [now, next] = [next, now];
  }
  const values: number[] = [];
  forEachIn(wanted, (x, y, z) => values.push(now[at(x, y, z)]!));
  return values;
}
