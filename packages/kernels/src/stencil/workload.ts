import { InputError, type Plan, type Workload } from '@tunefarm/plan';
import { signedFill } from '../operations/workload.ts';
import { assemblePlan } from '../writer/assemble.ts';
import { opencl, unfusedArithmetic } from '../writer/opencl.ts';
import { allWithin, declarePoint, indexOfPoint, readChecked } from './grid/naive.ts';
import { type Growth, growthOf } from './growth.ts';
import { hostSamples } from './host.ts';
import { type StencilProblem, stencilGrids, termCount } from './problem.ts';
import { draftStepByStep, newValue } from './step.ts';

/** Well inside a float's range, on either side. */
const mostGrowth = 1e30;

/**
 * Variants round as the reference does, so only the host's float64 samples need a tolerance. It never reaches
 * what a lost step would change. Where rounding alone would, the samples can prove nothing and are left out.
 */
export function stencilWorkload(problem: StencilProblem): Workload {
  const { stencil, steps } = problem;
  const growth = growthOf(stencil, steps);
  checkBounded(problem, growth);
  const fills = { input: signedFill(1), rhs: signedFill(2) };
  const rounding = 2 ** -22 * growth.magnitude * Math.sqrt(termCount(stencil) * steps);
  const lostStep = growth.lastChange / 2;
  const samples = rounding <= lostStep ? hostSamples(problem, fills) : undefined;
  return {
    fills: stencil.source === 0 ? { input: fills.input } : fills,
    tolerances: { output: { absolute: Math.min(rounding, lostStep), relative: 2 ** -21 } },
    reference: { kind: 'plan', plan: referencePlan(problem), samples: samples ? { output: samples } : {} },
  };
}

function checkBounded({ stencil, steps }: StencilProblem, { gain, magnitude }: Growth): void {
  const vanishes = gain ** steps < 1 / mostGrowth && stencil.source === 0 && stencil.constant === 0;
  if (magnitude <= mostGrowth && !vanishes) return;
  throw new InputError(
    `Each step multiplies values by up to ${Number(gain.toPrecision(4))}, so after ${steps} steps they would ` +
      `${vanishes ? 'vanish' : 'overflow'}, and no variant could be verified. Scale the taps, or take fewer steps.`,
  );
}

function referencePlan(problem: StencilProblem): Plan {
  const { input, rhs, output } = stencilGrids(problem);
  const { stencil, radius, border, sizes } = problem;
  const here = indexOfPoint(problem);
  const value = newValue(opencl, stencil, {
    tap: (offset) => readChecked(opencl, problem, input.buffer, offset),
    rhs: () => opencl.load(rhs!.buffer, here, 1),
  });
  const moves = allWithin(problem, [radius, radius.map((reach) => -reach)]);
  const result = border === 'fixed' ? `${moves} ? ${value} : ${opencl.load(input.buffer, here, 1)}` : value;
  const body = [declarePoint(opencl, problem), opencl.store(output.buffer, here, 1, result)];
  const kernel = { name: 'stencil_reference', global: sizes, body };
  return assemblePlan(opencl, draftStepByStep(problem, kernel, unfusedArithmetic));
}
