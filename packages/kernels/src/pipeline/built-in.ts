import type { Pipeline, Stage } from '@tunefarm/plan';

/** Weights from -radius to radius. */
function gaussian(radius: number, sigma: number): number[] {
  const heights = Array.from({ length: 2 * radius + 1 }, (_, index) =>
    Math.exp(-((index - radius) ** 2) / 2 / sigma ** 2),
  );
  const total = heights.reduce((a, b) => a + b);
  return heights.map((height) => height / total);
}

/** Scaled so that a ramp of slope 1 gives 1. */
function derivative(radius: number, sigma: number): number[] {
  const slopes = gaussian(radius, sigma).map((weight, index) => (index - radius) * weight);
  const ramp = slopes.reduce((sum, slope, index) => sum + (index - radius) * slope, 0);
  return slopes.map((slope) => slope / ramp);
}

function along(axis: 'x' | 'y', name: string, input: string, weights: number[]): Stage {
  const taps = weights.map((weight, index) => {
    const step = index - (weights.length - 1) / 2;
    return { offset: axis === 'x' ? [step, 0] : [0, step], weight: Math.fround(weight) };
  });
  return { name, input, taps: taps.filter(({ weight }) => weight !== 0) };
}

const formula = (name: string, text: string): Stage => ({ name, formula: { text, at: 'built in' } });

function ofImage(stages: Stage[]): Pipeline {
  return { inputs: ['image'], range: [0, 1], stages, outputs: [stages.at(-1)!.name], groupings: [] };
}

/** The larger of the two neighbours along the gradient, whose direction is rounded to 45°. */
const rival = [
  'max(magnitude[-1, 0], magnitude[1, 0]) if abs(gy) <= (sqrt(2) - 1) * abs(gx)',
  'max(magnitude[0, -1], magnitude[0, 1]) if abs(gx) <= (sqrt(2) - 1) * abs(gy)',
  'max(magnitude[-1, -1], magnitude[1, 1]) if gx * gy > 0',
  'max(magnitude[-1, 1], magnitude[1, -1])',
].join(' else ');

export const builtInPipelines = {
  blur: ofImage([
    along('x', 'rows', 'image', gaussian(7, 2.5)),
    along('y', 'blurred', 'rows', gaussian(7, 2.5)),
  ]),
  // Up to the suppression. Hysteresis follows edges to any distance, so it is no stencil.
  canny: ofImage([
    along('x', 'rows', 'image', gaussian(3, 1.4)),
    along('y', 'blurred', 'rows', gaussian(3, 1.4)),
    along('x', 'gxRows', 'blurred', derivative(3, 1)),
    along('y', 'gx', 'gxRows', gaussian(3, 1)),
    along('x', 'gyRows', 'blurred', gaussian(3, 1)),
    along('y', 'gy', 'gyRows', derivative(3, 1)),
    formula('magnitude', 'sqrt(gx ** 2 + gy ** 2)'),
    formula('edges', `magnitude if magnitude >= (${rival}) else 0`),
  ]),
};
