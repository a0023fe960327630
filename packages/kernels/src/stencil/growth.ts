// What many steps do to white noise. A step multiplies each wave by a gain, so this needs no simulation.
import type { Stencil } from '@tunefarm/plan';
import { coordinatesOf } from '../operations/samples.ts';
import { product } from './grid/layout.ts';

/** By the number of dimensions. */
const wavesPerAxis = [4096, 128, 24];

export interface Growth {
  /** The largest factor by which one step multiplies a wave. */
  gain: number;
  /** How large values get. */
  magnitude: number;
  /** The root mean square of what the last step changes. */
  lastChange: number;
}

/** On an endless grid, with inputs that are uniform in [-1, 1). */
export function growthOf({ taps, source, constant }: Stencil, steps: number): Growth {
  const shape = taps[0]!.offset.map((_, _axis, all) => wavesPerAxis[all.length - 1]!);
  const [waves, turn] = [product(shape), (2 * Math.PI) / shape[0]!];
  let [gain, meanSquare] = [0, 0];
  for (let index = 0; index < waves; index++) {
    const wave = coordinatesOf(index, shape);
    let [real, imaginary] = [0, 0];
    for (const { offset, weight } of taps) {
      const angle = turn * offset.reduce((sum, step, axis) => sum + step * wave[axis]!, 0);
      real += weight * Math.cos(angle);
      imaginary += weight * Math.sin(angle);
    }
    const square = real ** 2 + imaginary ** 2;
    gain = Math.max(gain, Math.sqrt(square));
    meanSquare += (square ** (steps - 1) * ((real - 1) ** 2 + imaginary ** 2 + source ** 2)) / 3 / waves;
  }
  const drift = constant * taps.reduce((sum, { weight }) => sum + weight, 0) ** (steps - 1);
  const added = (Math.abs(source) + Math.abs(constant)) * steps;
  return {
    gain,
    magnitude: Math.max(1, gain) ** steps * (1 + added),
    lastChange: Math.sqrt(meanSquare + drift ** 2),
  };
}
