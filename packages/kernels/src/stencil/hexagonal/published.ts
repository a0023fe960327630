// The figures that Prajapati et al. measured.
import { builtInStencils } from '../built-in.ts';
import { type StencilProblem, termCount } from '../problem.ts';
import type { Machine } from './time-model.ts';

const maxwell = { lanes: 128, localWords: (96 * 1024) / 4, mostResident: 32 };
const perWord = (secondsPerGigabyte: number) => (4 * secondsPerGigabyte) / 1e9;

export const gtx980 = { ...maxwell, units: 16, word: perWord(7.36e-3), barrier: 7.96e-10, launch: 9.24e-7 };
const titanX = { ...maxwell, units: 24, word: perWord(5.42e-3), barrier: 6.74e-10, launch: 9e-7 };

/** The 980 Ti, the 980M and the TITAN X (Pascal) are other chips. */
const gpus = [
  { name: /\bGTX 980$/i, figures: gtx980 },
  { name: /\bGTX TITAN X$/i, figures: titanX },
];

/** In nanoseconds, on each of `gpus`. */
export const publishedIterations: Record<string, number[]> = {
  'jacobi-2d': [33.9, 38.3],
  'heat-2d': [36.8, 42.3],
  'laplacian-2d': [31.1, 38.1],
  'gradient-2d': [60.9, 76],
  'heat-3d': [155, 164],
  'laplacian-3d': [136, 144],
};

/** A stencil that the paper lacks is given the heat stencil's time for each of its terms. */
export function publishedMachine(deviceName: string, problem: StencilProblem): Machine | undefined {
  const index = gpus.findIndex(({ name }) => name.test(deviceName.trim()));
  if (index < 0) return undefined;
  const dimensions = Math.max(2, problem.sizes.length);
  const perTerm =
    publishedIterations[`heat-${dimensions}d`]![index]! / termCount(builtInStencils.heat(dimensions));
  const nanoseconds =
    publishedIterations[problem.builtIn ?? '']?.[index] ?? perTerm * termCount(problem.stencil);
  return { ...gpus[index]!.figures, iteration: nanoseconds / 1e9 };
}
