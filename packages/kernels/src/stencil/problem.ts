import { borders, InputError, type Problem, type Stencil, specLimits } from '@tunefarm/plan';
import { checkIndexable, oneOf, readFields, wholeNumber } from '../operations/fields.ts';
import { builtInNames, builtInStencils } from './built-in.ts';
import type { Shape } from './grid/knobs.ts';
import { type Domain, product, wholeGrid } from './grid/layout.ts';
import type { Reader } from './grid/method.ts';
import { radiusOf } from './grid/taps.ts';

export interface StencilProblem extends Domain, Shape {
  stencil: Stencil;
  /** Along each axis. */
  radius: number[];
  steps: number;
  /** Of a built-in stencil, with its dimensions: `jacobi-2d`. */
  builtIn?: string;
}

const sizeNames = ['width', 'height', 'depth'];
/** By the number of dimensions. Each has 2^18 points. */
const usualSizes = [[2 ** 18], [512, 512], [64, 64, 64]];
const iteration = { steps: wholeNumber(1), border: oneOf(...borders) };

function named<T>(values: T[]): Record<string, T> {
  return Object.fromEntries(values.map((value, axis) => [sizeNames[axis]!, value]));
}

function stencilProblem(stencil: Stencil, values: Problem): StencilProblem {
  const radius = radiusOf(stencil.taps);
  const sizes = radius.map((_, axis) => Number(values[sizeNames[axis]!]));
  const steps = Number(values.steps);
  checkIndexable([{ name: 'input', length: product(sizes) }]);
  if (steps > specLimits.repeat)
    throw new InputError(`steps=${steps} is over the limit of ${specLimits.repeat}.`);
  const border = iteration.border(values.border!, 'border');
  return { stencil, radius, rowReach: radius[0]!, sizes, steps, border };
}

const builtInFields = {
  stencil: oneOf(...builtInNames),
  ...named(sizeNames.map(() => wholeNumber(1))),
  ...iteration,
};
const builtInDefaults = { stencil: 'jacobi', width: 512, height: 512, depth: 1, steps: 8, border: 'fixed' };

/** A depth of 1 makes the stencil 2D, and a height of 1 as well makes it 1D. */
export const builtInReader: Reader<StencilProblem> = {
  values: (given) => readFields<Problem>('stencil', builtInFields, builtInDefaults, given),
  problem(values) {
    const dimensions = values.depth !== 1 ? 3 : values.height !== 1 ? 2 : 1;
    const name = builtInFields.stencil(values.stencil!, 'stencil');
    return {
      ...stencilProblem(builtInStencils[name](dimensions), values),
      builtIn: `${name}-${dimensions}d`,
    };
  },
};

export const builtInPresets: Record<string, Problem> = Object.fromEntries(
  builtInNames.flatMap((stencil) =>
    usualSizes.map((sizes) => [
      `${stencil}-${sizes.length}d`,
      builtInReader.values({ stencil, height: 1, ...named(sizes) }),
    ]),
  ),
);

/** A user's stencil has only the sizes that its taps have. */
export function ownReader(name: string, stencil: Stencil): Reader<StencilProblem> {
  const sizes = usualSizes[radiusOf(stencil.taps).length - 1]!;
  const fields = { ...named(sizes.map(() => wholeNumber(1))), ...iteration };
  const defaults = { ...named(sizes), steps: 1, border: 'fixed' };
  return {
    values: (given) => readFields<Problem>(name, fields, defaults, given),
    problem: (values) => stencilProblem(stencil, values),
  };
}

export function stencilGrids({ sizes, stencil }: StencilProblem) {
  const input = wholeGrid('input', 'input', sizes);
  const rhs = stencil.source === 0 ? undefined : wholeGrid('rhs', 'input', sizes);
  const output = wholeGrid('output', 'output', sizes);
  const inputs = rhs ? [input.buffer, rhs.buffer] : [input.buffer];
  return { input, rhs, output, inputs, buffers: [...inputs, output.buffer] };
}

export function termCount({ taps, source, constant }: Stencil): number {
  return taps.length + Number(source !== 0) + Number(constant !== 0);
}

/** A product and a sum for each tap, borders included. */
export function stencilFlops({ stencil, sizes, steps }: StencilProblem): number {
  return (2 * termCount(stencil) - 1 - Number(stencil.constant !== 0)) * product(sizes) * steps;
}
