import type { Config } from '@tunefarm/plan';
import { type Access, loadAt } from '../../tile/access.ts';
import { affine, type Flat, valueAtLane } from '../../tile/affine.ts';
import { bufferOutlet } from '../../tile/outlet.ts';
import { laneAxisOf, slidingKernel } from '../../window/sliding.ts';
import { pixelAccess, type Window } from '../../window/window.ts';
import { repeat } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { plus } from '../../writer/indices.ts';
import type { PoolProblem } from '../problem.ts';

export function poolKernel(
  dialect: Dialect,
  window: Window,
  outputs: Access,
  kind: PoolProblem['kind'],
  config: Config,
): Kernel {
  const pixels = pixelAccess(window);
  const isMax = kind === 'max';
  const start = isMax ? Number.NEGATIVE_INFINITY : 0;
  return slidingKernel(
    dialect,
    {
      name: 'pool',
      window,
      lanes: laneAxisOf(window),
      reads: [pixels.buffer],
      outputs: bufferOutlet(dialect, outputs),
      start,
      operands: (at, width) => [loadAt(dialect, pixels, at, width, start)],
      accumulate: (sum, [pixel]) => (isMax ? `${sum} = fmax(${sum}, ${pixel});` : `${sum} += ${pixel};`),
      finish: (sum, at, width) => (isMax ? sum : `${sum} / ${pixelCounts(dialect, window, at, width)}`),
    },
    config,
  );
}

/** For each lane, how many of its window's taps lie inside the image. */
function pixelCounts(dialect: Dialect, window: Window, at: Flat[], width: number): string {
  const { images, sizes, stride, top, left } = window;
  if (pixelAccess(window).bounds.length === 0) return dialect.literal(sizes.r * sizes.s);
  const counts = repeat(width, (lane) => {
    const inside = (place: string, origin: number, taps: number, size: number) => {
      const first = valueAtLane(affine({ [place]: stride }, origin), at, width, lane);
      return `(min(${plus(first, taps)}, ${size}) - max(${first}, 0))`;
    };
    const [rows, columns] = [
      inside('p', top, sizes.r, images.sizes.y),
      inside('q', left, sizes.s, images.sizes.x),
    ];
    return `(${dialect.literal(1)} * ${rows} * ${columns})`;
  });
  return new Set(counts).size === 1 ? counts[0]! : dialect.vector(counts);
}
