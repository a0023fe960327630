import type { Config } from '@tunefarm/plan';
import { copyKernel } from '../../probes/memory.ts';
import type { Draft } from '../../writer/assemble.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { helpersOf, walkOf } from '../grid/access.ts';
import { type StencilProblem, stencilGrids } from '../problem.ts';
import { alternating, bufferAfter, titleOf } from '../step.ts';
import { hexagonOf, wavefrontCount, wavefrontOf } from './geometry.ts';
import { hexagonKernel } from './kernel.ts';

export function draftHexagonal(dialect: Dialect, problem: StencilProblem, config: Config): Draft {
  const { input, output, buffers } = stencilGrids(problem);
  const hexagon = hexagonOf(problem, config);
  const kernel = hexagonKernel(dialect, problem, config);

  function launch(index: number): Kernel {
    const { firstStep, firstRow, endRow, shift, hexagons } = wavefrontOf(hexagon, problem, index);
    return {
      ...kernel,
      global: kernel.local.with(0, hexagons * kernel.local[0]!),
      scalars: { shift, firstRow, endRow },
      bindings: { even: bufferAfter(problem, firstStep), odd: bufferAfter(problem, firstStep + 1) },
    };
  }
  const count = wavefrontCount(hexagon, problem.steps);
  // The launches before this one, but for the first, have all their rows.
  const firstCut = Math.max(1, Math.floor((2 * problem.steps) / hexagon.rows));
  const copy = copyKernel(dialect, input.buffer, output.buffer, Number(config.VECTOR));
  return {
    title: titleOf(problem),
    buffers,
    helpers: helpersOf(walkOf(dialect, problem, config)),
    setup: [],
    steps: [
      // Hexagons overwrite both buffers, and the input must come back unchanged.
      { ...copy, bindings: { output: bufferAfter(problem, 0) } },
      launch(0),
      ...alternating(1, firstCut, launch),
      ...Array.from({ length: count - firstCut }, (_, index) => launch(firstCut + index)),
    ],
  };
}
