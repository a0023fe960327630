import { defineFamily } from '../../tile/family.ts';
import { outputImageKnob } from '../../tile/outlet.ts';
import { bordered, texelCopy } from '../../window/copies.ts';
import { imagesKnob, slidingTuning } from '../../window/knobs.ts';
import { inFours } from '../../window/window.ts';
import { depthwiseBuffers, depthwiseFlops, depthwiseWindow, readDepthwise } from '../problem.ts';
import { bufferPixels, depthwiseKernels, depthwiseOutputs, type Pixels } from '../source.ts';

export const rgba = defineFamily({
  name: 'depthwise/rgba',
  description: 'Channels in fours, with input and outputs each in an image or a buffer',
  read: readDepthwise,
  tuning(problem) {
    const window = inFours(depthwiseWindow(problem));
    const flops = depthwiseFlops(problem);
    const { knobs, presets } = slidingTuning(window, 'channel', flops);
    return {
      knobs: [
        ...knobs,
        { parameters: [{ name: 'VECTOR', values: [4] }] },
        imagesKnob(window, flops),
        outputImageKnob(...depthwiseOutputs(problem, window), flops),
      ],
      presets: { romou: { ...presets.phone, IMAGE_INPUT: true } },
    };
  },
  draft(dialect, problem, config) {
    const window = inFours(depthwiseWindow(problem));
    const convolve = (pixels: Pixels) => depthwiseKernels(dialect, problem, pixels, config);
    const plan = { buffers: depthwiseBuffers(problem), setup: [] };
    if (!config.IMAGE_INPUT) {
      const copy = bordered(dialect, window, 4);
      return {
        ...plan,
        steps: [...copy.kernels, ...convolve(bufferPixels(dialect, copy.window, 'channel'))],
      };
    }
    const { image, read, kernel } = texelCopy(dialect, window);
    const pixels: Pixels = { window, lanes: 'channel', memory: image, read: (at) => read(at[0]!.index, at) };
    return { ...plan, steps: [kernel, ...convolve(pixels)] };
  },
});
