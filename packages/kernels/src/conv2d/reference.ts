import type { Workload } from '@tunefarm/plan';
import { stripLength, sumOfProductsWorkload } from '../operations/workload.ts';
import { assemblePlan } from '../writer/assemble.ts';
import { constant, loop } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { opencl } from '../writer/opencl.ts';
import { type Conv2dProblem, conv2dBuffers, outputSize, termCount } from './problem.ts';

export function conv2dWorkload(problem: Conv2dProblem): Workload {
  const { batch, channels, height, width, filters, filterHeight, filterWidth, stride, pad } = problem;
  const { outputHeight, outputWidth } = outputSize(problem);
  const buffers = conv2dBuffers(problem);
  const steps = [naiveKernel(opencl, problem)];
  return sumOfProductsWorkload({
    reference: assemblePlan(opencl, { title: 'conv2d reference', buffers, setup: [], steps }),
    inputs: ['images', 'weights'],
    output: 'outputs',
    shape: [filters, outputHeight, outputWidth, batch],
    terms: termCount(problem),
    compute([filter = 0, p = 0, q = 0, image = 0], images, weights) {
      let sum = 0;
      for (let r = 0; r < filterHeight; r++) {
        for (let s = 0; s < filterWidth; s++) {
          const y = p * stride - pad + r;
          const x = q * stride - pad + s;
          if (y < 0 || y >= height || x < 0 || x >= width) continue;
          for (let c = 0; c < channels; c++) {
            const weight = weights(((c * filterHeight + r) * filterWidth + s) * filters + filter);
            sum += weight * images(((c * height + y) * width + x) * batch + image);
          }
        }
      }
      return sum;
    },
  });
}

// An item sums a strip of images, and neighbours differ in their filter, so that a CPU reads from its cache.
function naiveKernel(dialect: Dialect, problem: Conv2dProblem): Kernel {
  const { batch, channels, height, width, filters, filterHeight, filterWidth, stride, pad } = problem;
  const { outputHeight, outputWidth } = outputSize(problem);
  const positions = outputHeight * outputWidth;
  const strip = stripLength(batch);
  const tap = [
    constant('y', `position / ${outputWidth} * ${stride} - ${pad} + r`),
    constant('x', `position % ${outputWidth} * ${stride} - ${pad} + s`),
    `if (y < 0 || y >= ${height} || x < 0 || x >= ${width}) continue;`,
    `const float weight = weights[((c * ${filterHeight} + r) * ${filterWidth} + s) * ${filters} + f];`,
    constant('pixel', `((c * ${height} + y) * ${width} + x) * ${batch} + image`),
    loop('i', { to: strip }, 'sums[i] += weight * images[pixel + i];'),
  ];
  return {
    name: 'conv2d_reference',
    reads: ['images', 'weights'],
    writes: ['outputs'],
    global: [filters, positions, batch / strip],
    body: [
      constant('f', dialect.globalId(0)),
      constant('position', dialect.globalId(1)),
      constant('image', `${dialect.globalId(2)} * ${strip}`),
      `float sums[${strip}];`,
      loop('i', { to: strip }, 'sums[i] = 0.0f;'),
      loop('c', { to: channels }, loop('r', { to: filterHeight }, loop('s', { to: filterWidth }, tap))),
      loop('i', { to: strip }, `outputs[(f * ${positions} + position) * ${batch} + image + i] = sums[i];`),
    ],
  };
}
