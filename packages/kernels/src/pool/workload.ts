import { type Api, randomElement, type Workload } from '@tunefarm/plan';
import { declareCoordinates } from '../operations/naive-kernel.ts';
import { coordinatesOf, sampleIndices } from '../operations/samples.ts';
import { signedFill } from '../operations/workload.ts';
import { assemblePlan } from '../writer/assemble.ts';
import { constant, loop } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { dialectFor } from '../writer/dialects.ts';
import { indexIn } from '../writer/tensor.ts';
import { type PoolProblem, poolTensors } from './problem.ts';

const fill = signedFill(1);
const mostTaps = 8e6;

export function poolWorkload(problem: PoolProblem, api: Api = 'opencl'): Workload {
  const { window, kind, storage } = problem;
  const { images, outputs } = poolTensors(problem);
  const indices = sampleIndices(Object.values(outputs.sizes), Math.max(2, mostTaps / window ** 2));
  const values = indices.map((index) => computeOutput(problem, index));
  const dialect = dialectFor(api);
  const plan = assemblePlan(dialect, {
    title: 'pool reference',
    buffers: [images.buffer, outputs.buffer],
    setup: [],
    steps: [referenceKernel(dialect, problem)],
  });
  // A largest value is exact. A mean is off by a few roundings of its sum, which grows like `window`.
  const mean = { absolute: window * 2 ** -22, relative: storage === 'half' ? 2 ** -10 : 2 ** -20 };
  return {
    fills: { images: fill },
    tolerances: { outputs: kind === 'max' ? { absolute: 0, relative: 0 } : mean },
    reference: { kind: 'plan', plan, samples: { outputs: { indices, values } } },
  };
}

function computeOutput(problem: PoolProblem, index: number): number {
  const { height, width, window, stride, pad, kind, storage } = problem;
  const { images, outputs } = poolTensors(problem);
  const coordinates = coordinatesOf(index, Object.values(outputs.sizes));
  const at = Object.fromEntries(
    Object.keys(outputs.sizes).map((axis, number) => [axis, coordinates[number]!]),
  );
  const [top, left] = [at.p! * stride - pad, at.q! * stride - pad];
  const pixels: number[] = [];
  for (let y = Math.max(top, 0); y < Math.min(top + window, height); y++) {
    for (let x = Math.max(left, 0); x < Math.min(left + window, width); x++) {
      pixels.push(randomElement(fill, storage, Number(indexIn(images, { ...at, y, x }))));
    }
  }
  return kind === 'max'
    ? pixels.reduce((a, b) => Math.max(a, b))
    : pixels.reduce((a, b) => a + b) / pixels.length;
}

function referenceKernel(dialect: Dialect, problem: PoolProblem): Kernel {
  const { height, width, window, stride, pad, kind } = problem;
  const { images, outputs } = poolTensors(problem);
  const pixel = dialect.load(
    images.buffer,
    indexIn(images, { image: 'image', channel: 'channel', y: 'y', x: 'x' }),
    1,
  );
  const inside = (first: string, size: number) => ({
    from: `max(${first}, 0)`,
    to: `min(${first} + ${window}, ${size})`,
  });
  return {
    name: 'pool_reference',
    reads: [images.buffer],
    writes: [outputs.buffer],
    global: [outputs.buffer.length],
    body: [
      constant('item', dialect.globalId(0)),
      declareCoordinates('item', outputs.sizes),
      constant('top', `p * ${stride} - ${pad}`),
      constant('left', `q * ${stride} - ${pad}`),
      `${dialect.reals(1)} result = ${dialect.zero(1)};`,
      'int count = 0;',
      loop(
        'y',
        inside('top', height),
        loop(
          'x',
          inside('left', width),
          kind === 'max' ? `result = count == 0 ? ${pixel} : max(result, ${pixel});` : `result += ${pixel};`,
          'count++;',
        ),
      ),
      dialect.store(outputs.buffer, 'item', 1, kind === 'max' ? 'result' : 'result / count'),
    ],
  };
}
