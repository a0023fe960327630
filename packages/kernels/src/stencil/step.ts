// What all families share: one step at one point, and the two buffers that hold time.
import type { PlanBuffer, Stencil } from '@tunefarm/plan';
import type { Draft } from '../writer/assemble.ts';
import type { Code } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import type { Walk } from './grid/access.ts';
import { type Grid, product, wholeGrid } from './grid/layout.ts';
import { forEachPoint, type Span } from './grid/sweep.ts';
import { weightedSum } from './grid/taps.ts';
import { type StencilProblem, stencilGrids } from './problem.ts';

export function newValue(
  dialect: Dialect,
  { taps, source, constant }: Stencil,
  read: { tap(offset: number[]): string; rhs(): string },
): string {
  const terms = taps.map(({ offset, weight }) => ({ weight, value: read.tap(offset) }));
  if (source !== 0) terms.push({ weight: source, value: read.rhs() });
  const sum = weightedSum(dialect, terms);
  return constant === 0 ? sum : `${sum} + ${dialect.literal(constant)}`;
}

/** One step for the points that an item visits. */
export function stepOver(walk: Walk, problem: StencilProblem, spans: Span[], from: Grid, to: Grid): Code {
  const { rhs } = stencilGrids(problem);
  return forEachPoint(walk, spans, problem.radius, (point) => {
    // The furthest plane is the one that comes from memory.
    if (walk.prefetching) point.prefetch(from, [0, problem.radius[1]! + 1, problem.radius[2]!]);
    const value = newValue(walk.dialect, problem.stencil, {
      tap: (offset) => point.read(from, offset),
      rhs: () => point.read(rhs!),
    });
    point.write(to, point.unlessFixed(point.define(value), from));
  });
}

/** Two buffers take turns, such that the last step writes the output. */
export function bufferAfter(problem: StencilProblem, steps: number): PlanBuffer {
  const isOutput = (problem.steps - steps) % 2 === 0;
  return (isOutput ? stencilGrids(problem).output : wholeGrid('spare', 'scratch', problem.sizes)).buffer;
}

export function spareBytes({ sizes, steps }: StencilProblem): string {
  return String(steps > 1 ? 4 * product(sizes) : 0);
}

/** Launches `first` to `end`, where each is the same as the one two before it. */
export function alternating(first: number, end: number, launch: (index: number) => Kernel): Draft['steps'] {
  const pairs = Math.max(0, Math.floor((end - first) / 2));
  return [
    ...(pairs > 0 ? [{ repeat: pairs, steps: [launch(first), launch(first + 1)] }] : []),
    ...(first + 2 * pairs < end ? [launch(end - 1)] : []),
  ];
}

/** One launch for each step, of a kernel whose body reads `input` and writes `output`. */
export function draftStepByStep(
  problem: StencilProblem,
  kernel: Omit<Kernel, 'reads' | 'writes'>,
  helpers: Code,
): Draft {
  const { input, output, inputs, buffers } = stencilGrids(problem);
  const launch = (step: number): Kernel => ({
    ...kernel,
    reads: inputs,
    writes: [output.buffer],
    bindings: {
      input: step === 0 ? input.buffer : bufferAfter(problem, step),
      output: bufferAfter(problem, step + 1),
    },
  });
  return {
    title: titleOf(problem),
    buffers,
    helpers,
    setup: [],
    steps: [launch(0), ...alternating(1, problem.steps, launch)],
  };
}

export function titleOf({ stencil, sizes, border }: StencilProblem): string {
  return `A stencil of ${stencil.taps.length} taps on ${sizes.join(' x ')} points, border=${border}`;
}
