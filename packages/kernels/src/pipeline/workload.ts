import { median, type Plan, type RandomFill, type Workload } from '@tunefarm/plan';
import { sampleIndices } from '../operations/samples.ts';
import { declarePoint, indexOfPoint, readChecked } from '../stencil/grid/naive.ts';
import { assemblePlan } from '../writer/assemble.ts';
import type { Kernel } from '../writer/dialect.ts';
import { opencl, unfusedArithmetic } from '../writer/opencl.ts';
import { writeScope } from '../writer/scope.ts';
import { writeTerm } from './formula.ts';
import { createHost } from './host.ts';
import { callersBuffers, memoryOf, type PipelineProblem, sourceGrid } from './problem.ts';

/** About half a second's work for the host. */
const mostReads = 3e6;
/** The tolerance, over the median of the samples' bounds. */
const headroom = 4;

/**
 * Variants round as the reference does, so they take the same side of every threshold, and the tolerance need not
 * cover a jump. The host's float64 may take the other side, so its samples near one are left out.
 */
export function pipelineWorkload(problem: PipelineProblem): Workload {
  const { graph, sizes, range } = problem;
  const inputs = graph.names.slice(0, -graph.stages.length);
  const fills = inputs.map(
    (_, index): RandomFill => ({ kind: 'random', seed: index + 1, min: range[0], max: range[1] }),
  );
  const outputs = graph.outputs.map((grid) => {
    const host = createHost(problem, fills, mostReads / graph.outputs.length);
    const estimates = sampleIndices(sizes.toReversed()).map((index) => ({ index, ...host(grid, index) }));
    const errors = estimates.map(({ error }) => error).filter((error) => error > 0 && Number.isFinite(error));
    const absolute = errors.length === 0 ? 0 : headroom * median(errors);
    const kept = estimates.filter(({ error }) => error <= absolute);
    return {
      name: graph.names[grid]!,
      tolerance: { absolute, relative: 2 ** -20 },
      samples: { indices: kept.map(({ index }) => index), values: kept.map(({ value }) => value) },
    };
  });
  return {
    fills: Object.fromEntries(inputs.map((name, index) => [name, fills[index]!])),
    tolerances: Object.fromEntries(outputs.map(({ name, tolerance }) => [name, tolerance])),
    reference: {
      kind: 'plan',
      plan: referencePlan(problem),
      samples: Object.fromEntries(outputs.map(({ name, samples }) => [name, samples])),
    },
  };
}

/** One kernel for each stage, and one item for each point. */
function referencePlan(problem: PipelineProblem): Plan {
  const steps = problem.graph.stages.map(({ grid, term, reads }): Kernel => {
    const body = writeScope((scope) => {
      const define = (expression: string) => scope.value(opencl.reals(1), 'v', expression);
      const read = (source: number, offset: number[]) =>
        define(readChecked(opencl, problem, sourceGrid(problem, source).buffer, offset));
      const value = writeTerm(opencl, 1, { read, define }, term);
      scope.add(opencl.store(sourceGrid(problem, grid).buffer, indexOfPoint(problem), 1, value));
    });
    return {
      name: `stage${grid}`,
      ...memoryOf(problem, [...reads.keys()], [grid]),
      global: problem.sizes,
      body: [declarePoint(opencl, problem), body],
    };
  });
  const [buffers, helpers] = [callersBuffers(problem), unfusedArithmetic];
  return assemblePlan(opencl, { title: 'pipeline reference', buffers, helpers, setup: [], steps });
}
