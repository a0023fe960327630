import { type Problem, type RandomFill, randomElement, type Workload } from '@tunefarm/plan';
import { sampleIndices } from '../operations/samples.ts';
import type { Family, Operation } from '../types.ts';
import type { Filter, Picture } from './types.ts';
import { windowFamily } from './window/index.ts';

export function filterOperation<P extends Picture & Problem>(filter: Filter<P>): Operation {
  const { name, description, read, problems } = filter;
  const family = windowFamily(filter);
  return {
    name,
    description,
    presets: Object.fromEntries(Object.entries(problems).map(([preset, given]) => [preset, read(given)])),
    defaultProblems: [read({})],
    completeProblem: read,
    flops(given) {
      const problem = read(given);
      return filter.flopsPerPixel ? problem.width * problem.height * filter.flopsPerPixel(problem) : null;
    },
    workload: (given) => workloadOf(filter, family, read(given)),
    families: [family],
  };
}

/** The reference is the plainest kernel: one pixel an item, in floats, from a buffer, with every read clamped. */
function workloadOf<P extends Picture & Problem>(filter: Filter<P>, family: Family, problem: P): Workload {
  const { width, height, storage } = problem;
  const picture: RandomFill = { kind: 'random', seed: 1, ...filter.inputRange(problem) };
  const pixel = (x: number, y: number) => randomElement(picture, storage, y * width + x);
  const indices = sampleIndices([height, width], filter.mostSamples?.(problem));
  const sampled = indices.map((index) =>
    filter.onHost(problem, pixel, index % width, Math.floor(index / width)),
  );
  const names = filter.outputs(problem).map(({ name }) => name);
  const tolerance = { relative: 0, absolute: storage === 'float' ? filter.absoluteError(problem) : 0 };
  const plan = family.plan(problem, { ...family.presets!(problem).naive, SOURCE: 'clamped' });
  const samples = names.map((name, output) => [
    name,
    { indices, values: sampled.map((all) => all[output]!) },
  ]);
  return {
    fills: { picture },
    tolerances: Object.fromEntries(names.map((name) => [name, tolerance])),
    reference: { kind: 'plan', plan, samples: Object.fromEntries(samples) },
  };
}
