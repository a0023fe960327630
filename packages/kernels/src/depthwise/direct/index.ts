import { defineFamily } from '../../tile/family.ts';
import { slidingTuning } from '../../window/knobs.ts';
import { laneAxisOf } from '../../window/sliding.ts';
import { depthwiseBuffers, depthwiseFlops, depthwiseWindow, readDepthwise } from '../problem.ts';
import { bufferPixels, depthwiseKernels } from '../source.ts';

export const direct = defineFamily({
  name: 'depthwise/direct',
  description: "In place, with vectors along the layout's fastest axis and several windows to an item",
  read: readDepthwise,
  tuning(problem) {
    const window = depthwiseWindow(problem);
    return slidingTuning(window, laneAxisOf(window), depthwiseFlops(problem));
  },
  draft(dialect, problem, config) {
    const window = depthwiseWindow(problem);
    const pixels = bufferPixels(dialect, window, laneAxisOf(window));
    return {
      buffers: depthwiseBuffers(problem),
      setup: [],
      steps: depthwiseKernels(dialect, problem, pixels, config),
    };
  },
});
