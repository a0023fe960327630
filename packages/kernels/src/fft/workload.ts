import {
  type Plan,
  type PlanBuffer,
  type RandomFill,
  randomElement,
  type Tolerance,
  type Workload,
} from '@tunefarm/plan';
import { sampleIndices } from '../operations/samples.ts';
import { assemblePlan } from '../writer/assemble.ts';
import { constant, loop } from '../writer/code.ts';
import type { Kernel } from '../writer/dialect.ts';
import { opencl } from '../writer/opencl.ts';
import { type FftProblem, fftBuffers, pointBuffer, pointsOf, primeFactors, signOf } from './problem.ts';
import { rootsOfUnity } from './roots.ts';

const input: RandomFill = { kind: 'random', seed: 1, min: -1, max: 1 };

/** Each sample is a sum over a whole transform, so large ones get few: the host needs about a second. */
const mostTerms = 1e7;
const fewestSamples = 4;

const scaleOf = (problem: FftProblem) => (problem.direction === 'inverse' ? 1 / pointsOf(problem) : 1);

export function fftWorkload(problem: FftProblem): Workload {
  const { batch, height, width } = problem;
  const indices = sampleIndices(
    [batch, height, 2 * width],
    Math.max(fewestSamples, mostTerms / pointsOf(problem)),
  );
  const values = indices.map(directDft(problem));
  return {
    fills: { input },
    tolerances: { output: toleranceOf(problem) },
    reference: { kind: 'plan', plan: referencePlan(problem), samples: { output: { indices, values } } },
  };
}

/**
 * Every output of random input is about as large as any other, and so is its error. In floats that grows with
 * the stages. Halves are rounded between the two passes and at the end, and images may round them towards zero.
 */
function toleranceOf(problem: FftProblem): Tolerance {
  const typical = Math.sqrt(pointsOf(problem) / 3) * scaleOf(problem);
  if (problem.storage === 'half') return { absolute: typical * 2 ** -8 + 2 ** -23, relative: 2 ** -9 };
  return { absolute: typical * (Math.log2(pointsOf(problem)) + 4) * 2 ** -21, relative: 0 };
}

/** Gives one real or imaginary part of the output from the definition, in float64. */
function directDft(problem: FftProblem): (index: number) => number {
  const { width, storage } = problem;
  const points = pointsOf(problem);
  const turn = signOf(problem) * 2 * Math.PI;
  return (index) => {
    const point = Math.floor(index / 2) % points;
    const first = index - (index % (2 * points));
    const [down, across] = [Math.floor(point / width), point % width];
    // The imaginary part is the real part of what lies a quarter turn back.
    const phase = index % 2 === 0 ? 0 : -Math.PI / 2;
    let sum = 0;
    for (let y = 0; y < problem.height; y++) {
      const rowTurns = ((y * down) % problem.height) / problem.height;
      for (let x = 0, power = 0; x < width; x++, power = (power + across) % width) {
        const angle = turn * (rowTurns + power / width) + phase;
        const at = first + 2 * (y * width + x);
        sum +=
          randomElement(input, storage, at) * Math.cos(angle) -
          randomElement(input, storage, at + 1) * Math.sin(angle);
      }
    }
    return sum * scaleOf(problem);
  };
}

/**
 * A direct DFT would take hours at the larger sizes. So the reference is Stockham's algorithm, with a launch for
 * each prime factor and an item for each point, in floats throughout. It shares no butterfly with the families.
 */
function referencePlan(problem: FftProblem): Plan {
  const { width, height } = problem;
  const buffers = fftBuffers(problem);
  let [from, to] = ['ping', 'pong'].map((name) => pointBuffer(problem, name, 'scratch', 'float')) as [
    PlanBuffer,
    PlanBuffer,
  ];
  const setup: Kernel[] = [];
  const steps = [scaledCopy(buffers[0], from, 1)];
  for (const axis of [
    { length: width, stride: 1 },
    { length: height, stride: width },
  ]) {
    if (axis.length === 1) continue;
    const roots = rootsOfUnity(opencl, axis.length, signOf(problem));
    setup.push(roots.kernel);
    let span = 1;
    for (const radix of primeFactors(axis.length)) {
      steps.push(stockhamStage(from, to, roots.table, { ...axis, radix, span }));
      [from, to, span] = [to, from, span * radix];
    }
  }
  steps.push(scaledCopy(from, buffers[1], scaleOf(problem)));
  return assemblePlan(opencl, { title: 'fft reference', buffers, setup, steps });
}

function scaledCopy(from: PlanBuffer, to: PlanBuffer, scale: number): Kernel {
  const value = `${opencl.load(from, 'i', 1)} * ${opencl.literal(scale)}`;
  const body = [constant('i', opencl.globalId(0)), opencl.store(to, 'i', 1, value)];
  return { name: `copy_to_${to.name}`, reads: [from], writes: [to], global: [to.length], body };
}

/** Joins `radix` transforms of `span` points each into one. */
function stockhamStage(
  from: PlanBuffer,
  to: PlanBuffer,
  table: PlanBuffer,
  scalars: Record<string, number>,
): Kernel {
  const [source, target, roots] = [
    { ...from, name: 'source' },
    { ...to, name: 'target' },
    { ...table, name: 'roots' },
  ];
  return {
    name: 'stage',
    reads: [source, roots],
    writes: [target],
    bindings: { source: from, target: to, roots: table },
    scalars,
    global: [to.length / 2],
    body: [
      constant('point', opencl.globalId(0)),
      constant('along', 'point / stride % length'),
      constant('joined', 'span * radix'),
      constant('first', 'along / joined * span + along % span'),
      'float2 sum = 0.0f;',
      loop(
        'term',
        { to: 'radix' },
        constant('at', 'point + (first + term * (length / radix) - along) * stride'),
        constant('power', 'term * along % joined * (length / joined)'),
        `const float2 x = ${opencl.load(source, 'at * 2', 2)};`,
        `const float2 w = ${opencl.load(roots, 'power * 2', 2)};`,
        'sum += (float2)(x.x * w.x - x.y * w.y, x.x * w.y + x.y * w.x);',
      ),
      opencl.store(target, 'point * 2', 2, 'sum'),
    ],
  };
}
