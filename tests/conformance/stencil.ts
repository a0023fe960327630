import { coordinates } from './coordinates.ts';

/** The weights of the centre, of the neighbours before and after it, and of the right-hand side. */
const weightsOf = {
  jacobi: (d) => [1 / (2 * d + 1), 1 / (2 * d + 1), 1 / (2 * d + 1), 0],
  heat: (d) => [1 - (2 * d) / 8, 1 / 8, 1 / 8, 0],
  laplacian: (d) => [(-2 * d) / (4 * d), 1 / (4 * d), 1 / (4 * d), 0],
  gradient: (d) => [0, -0.5 / d, 0.5 / d, 0],
  poisson: (d) => [0, 0.5 / d, 0.5 / d, 0.5 / d],
};

/** The plain loop over any taps, in float64. `sizes` and offsets start with x. */
export function iterate({ taps, source = 0, constant = 0 }, { sizes, steps, border }, { input, rhs }) {
  const radius = sizes.map((_, axis) => Math.max(...taps.map(({ offset }) => Math.abs(offset[axis]))));
  const indexOf = (at) => at.reduceRight((index, position, axis) => index * sizes[axis] + position, 0);
  const points = Array.from(coordinates(...sizes.toReversed()), (at) => at.toReversed());
  const rules = points.map((at) => {
    if (border === 'fixed' && at.some((p, axis) => p < radius[axis] || p >= sizes[axis] - radius[axis]))
      return null;
    return taps.flatMap(({ offset, weight }) => {
      const moved = at.map((position, axis) => position + offset[axis]);
      const nearest = moved.map((position, axis) => Math.min(Math.max(position, 0), sizes[axis] - 1));
      const isOutside = moved.some((position, axis) => position !== nearest[axis]);
      return isOutside && border === 'zero' ? [] : [[indexOf(nearest), weight]];
    });
  });
  let grid = input;
  for (let step = 0; step < steps; step++) {
    const old = grid;
    grid = old.map((value, index) => {
      const added = constant + source * (rhs?.[index] ?? 0);
      return rules[index]?.reduce((sum, [from, weight]) => sum + weight * old[from], added) ?? value;
    });
  }
  return grid;
}

export const stencil = {
  shapes: [
    'poisson-2d,width=304,height=43,steps=11',
    'heat-3d,width=53,height=13,depth=11,steps=5,border=zero',
    'gradient-1d,width=2501,steps=37,border=edge',
    'laplacian-2d,width=157,height=70,steps=16,border=edge',
    'jacobi-3d,width=80,height=9,depth=20,steps=6',
  ],
  simulatedShapes: [
    'poisson-2d,width=37,height=11,steps=3',
    'gradient-3d,width=9,height=5,depth=5,steps=2,border=zero',
    'heat-1d,width=150,steps=5,border=edge',
  ],
  extremeShapes: [
    'width=1,height=1,steps=2',
    'width=3,height=2,depth=2,steps=3',
    'width=2,height=100003,steps=1',
    'jacobi-1d,width=100000007,steps=100000',
    'gradient-2d,width=8192,height=8192,steps=8192',
    'heat-3d,width=640,height=640,depth=640,steps=640',
  ],
  compute({ stencil: name, width, height, depth, steps, border }, inputs) {
    const sizes = [width, height, depth].slice(0, depth > 1 ? 3 : height > 1 ? 2 : 1);
    const [centre, before, after, source] = weightsOf[name](sizes.length).map(Math.fround);
    const along = (axis, step) => sizes.map((_, each) => (each === axis ? step : 0));
    const taps = [
      { offset: along(0, 0), weight: centre },
      ...sizes.map((_, axis) => ({ offset: along(axis, -1), weight: before })),
      ...sizes.map((_, axis) => ({ offset: along(axis, 1), weight: after })),
    ];
    return { output: iterate({ taps, source }, { sizes, steps, border }, inputs) };
  },
};
