import { accessOf } from '../../tile/access.ts';
import { defineFamily } from '../../tile/family.ts';
import { slidingTuning } from '../../window/knobs.ts';
import { laneAxisOf } from '../../window/sliding.ts';
import { poolFlops, poolTensors, poolWindow, readPool } from '../problem.ts';
import { poolKernel } from './source.ts';

export const direct = defineFamily({
  name: 'pool/direct',
  description: "Vectors along the layout's fastest axis, and several windows to an item",
  read: readPool,
  tuning(problem) {
    const window = poolWindow(problem);
    return slidingTuning(window, laneAxisOf(window), poolFlops(problem));
  },
  draft(dialect, problem, config) {
    const { images, outputs } = poolTensors(problem);
    const kernel = poolKernel(dialect, poolWindow(problem), accessOf(outputs), problem.kind, config);
    return { buffers: [images.buffer, outputs.buffer], setup: [], steps: [kernel] };
  },
});
