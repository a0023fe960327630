import { backwardData, backwardFilter, conv2d } from './convolution.ts';
import { fft } from './fft.ts';
import { filters } from './filters.ts';
import { gemm } from './gemm.ts';
import { depthwise, fullyConnected, pool } from './layers.ts';
import { pipeline } from './pipeline.ts';
import { stencil } from './stencil.ts';

/**
 * What the conformance suite knows of each operation. It shares no code with the operations themselves.
 * `shapes` run on PoCL, `simulatedShapes` under Oclgrind, and `extremeShapes` are only planned.
 */
export const cases = {
  gemm,
  conv2d,
  'conv2d-backward-data': backwardData,
  'conv2d-backward-filter': backwardFilter,
  depthwise,
  'fully-connected': fullyConnected,
  pool,
  ...filters,
  fft,
  stencil,
  pipeline,
};
