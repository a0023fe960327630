import type { Stencil } from '@tunefarm/plan';

/** The centre, and its two neighbours along each axis. Weights are floats, as the kernels have them. */
function star(dimensions: number, centre: number, before: number, after = before): Stencil {
  const origin: number[] = Array(dimensions).fill(0);
  const neighbours = origin.flatMap((_, axis) => [
    { offset: origin.with(axis, -1), weight: before },
    { offset: origin.with(axis, 1), weight: after },
  ]);
  const taps = [{ offset: origin, weight: centre }, ...neighbours]
    .filter(({ weight }) => weight !== 0)
    .map((tap) => ({ ...tap, weight: Math.fround(tap.weight) }));
  return { taps, source: 0, constant: 0 };
}

/** By the number of dimensions. The taps' magnitudes add up to 1, so no number of steps can overflow. */
export const builtInStencils = {
  jacobi: (d: number) => star(d, 1 / (2 * d + 1), 1 / (2 * d + 1)),
  // An explicit Euler step of the heat equation, with a Courant number of 1/8.
  heat: (d: number) => star(d, 1 - d / 4, 1 / 8),
  laplacian: (d: number) => star(d, -1 / 2, 1 / (4 * d)),
  // Central differences, averaged over the axes.
  gradient: (d: number) => star(d, 0, -1 / (2 * d), 1 / (2 * d)),
  // A Jacobi relaxation of -∇²u = rhs on a grid of unit spacing.
  poisson: (d: number) => ({ ...star(d, 0, 1 / (2 * d)), source: Math.fround(1 / (2 * d)) }),
} satisfies Record<string, (dimensions: number) => Stencil>;

type BuiltInName = keyof typeof builtInStencils;
export const builtInNames = Object.keys(builtInStencils) as BuiltInName[];
