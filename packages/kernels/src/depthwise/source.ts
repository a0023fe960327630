import type { Config } from '@tunefarm/plan';
import { type Access, accessOf, loadAt } from '../tile/access.ts';
import type { Flat } from '../tile/affine.ts';
import { bufferOutlet, imageOutlet, type OutputShape } from '../tile/outlet.ts';
import { type LaneAxis, slidingKernel } from '../window/sliding.ts';
import { pixelAccess, type Window } from '../window/window.ts';
import type { Dialect, Kernel, Memory } from '../writer/dialect.ts';
import { type DepthwiseProblem, depthwiseTensors } from './problem.ts';

/** Where a family's pixels come from, and along which axis its vectors run. */
export interface Pixels {
  window: Window;
  lanes: LaneAxis;
  memory: Memory;
  read(at: Flat[], width: number): string;
}

export function bufferPixels(dialect: Dialect, window: Window, lanes: LaneAxis): Pixels {
  const access = pixelAccess(window);
  return { window, lanes, memory: access.buffer, read: (at, width) => loadAt(dialect, access, at, width) };
}

/** The outputs in their buffer, and their shape. */
export function depthwiseOutputs(problem: DepthwiseProblem, { sizes }: Window): [Access, OutputShape] {
  const { image, p, q } = sizes;
  const shape = { image, p, q, channels: problem.channels, channelAxis: 'channel' };
  return [accessOf(depthwiseTensors(problem).outputs, sizes), shape];
}

export function depthwiseKernels(
  dialect: Dialect,
  problem: DepthwiseProblem,
  pixels: Pixels,
  config: Config,
): Kernel[] {
  const { window, lanes } = pixels;
  const tensors = depthwiseTensors(problem);
  const weights = accessOf(tensors.weights, window.sizes);
  const biases = tensors.biases && accessOf(tensors.biases, window.sizes);
  const [buffer, shape] = depthwiseOutputs(problem, window);
  const outputs = config.IMAGE_OUTPUT ? imageOutlet(dialect, buffer, shape) : bufferOutlet(dialect, buffer);
  const kernel = slidingKernel(
    dialect,
    {
      name: 'depthwise',
      window,
      lanes,
      reads: [pixels.memory, weights.buffer, ...(biases ? [biases.buffer] : [])],
      outputs,
      start: 0,
      operands: (at, width) => [loadAt(dialect, weights, at, width), pixels.read(at, width)],
      accumulate: (sum, [weight, pixel]) => dialect.multiplyAdd(sum, weight!, pixel!),
      finish(sum, at, width) {
        const biased = biases ? `${sum} + ${loadAt(dialect, biases, at, width)}` : sum;
        return problem.relu ? `max(${biased}, ${dialect.zero(width)})` : biased;
      },
    },
    config,
  );
  return [kernel, ...outputs.kernels];
}
