import type { GuardedKernel } from '../types.ts';

// An item makes 4 filters of 8 images at one place. Past an edge it reads the last of them again, and stores nothing.
const source = `__kernel void conv2d_guarded(__global const float *images, __global const float *weights, __global float *outputs,
                             int batch, int channels, int height, int width, int filters,
                             int filterHeight, int filterWidth, int stride, int pad) {
  const int outputWidth = (width + 2 * pad - filterWidth) / stride + 1;
  const int places = ((height + 2 * pad - filterHeight) / stride + 1) * outputWidth;
  const int image = get_global_id(0) * 8, filter = get_global_id(1) * 4, place = get_global_id(2);
  if (filter >= filters) return;
  const int top = place / outputWidth * stride - pad, left = place % outputWidth * stride - pad;
  const int4 own = min(filter + (int4)(0, 1, 2, 3), (int4)(filters - 1));
  const int8 lanes = min(image + (int8)(0, 1, 2, 3, 4, 5, 6, 7), (int8)(batch - 1));
  float8 sum0 = 0.0f, sum1 = 0.0f, sum2 = 0.0f, sum3 = 0.0f;
  for (int channel = 0; channel < channels; channel++)
    for (int y = max(0, -top); y < min(filterHeight, height - top); y++)
      for (int x = max(0, -left); x < min(filterWidth, width - left); x++) {
        __global const float *pixel = images + ((channel * height + top + y) * width + left + x) * batch;
        __global const float *tap = weights + ((channel * filterHeight + y) * filterWidth + x) * filters;
        const float8 values = image + 8 <= batch
            ? vload8(0, pixel + image)
            : (float8)(pixel[lanes.s0], pixel[lanes.s1], pixel[lanes.s2], pixel[lanes.s3],
                       pixel[lanes.s4], pixel[lanes.s5], pixel[lanes.s6], pixel[lanes.s7]);
        sum0 += tap[own.s0] * values;
        sum1 += tap[own.s1] * values;
        sum2 += tap[own.s2] * values;
        sum3 += tap[own.s3] * values;
      }
  float sums[32];
  vstore8(sum0, 0, sums);
  vstore8(sum1, 1, sums);
  vstore8(sum2, 2, sums);
  vstore8(sum3, 3, sums);
  for (int f = 0; f < min(4, filters - filter); f++)
    for (int i = 0; i < min(8, batch - image); i++)
      outputs[((filter + f) * places + place) * batch + image + i] = sums[f * 8 + i];
}
`;

const places =
  '((height + 2 * pad - filterHeight) // stride + 1) * ((width + 2 * pad - filterWidth) // stride + 1)';
const buffers: GuardedKernel['buffers'] = [
  { name: 'images', role: 'input', length: 'channels * height * width * batch' },
  { name: 'weights', role: 'input', length: 'channels * filterHeight * filterWidth * filters' },
  { name: 'outputs', role: 'output', length: `filters * ${places} * batch` },
];
const sizes = ['batch', 'channels', 'height', 'width', 'filters', 'filterHeight', 'filterWidth', 'stride'];

export const guardedConv2d: GuardedKernel = {
  source,
  kernel: 'conv2d_guarded',
  buffers,
  values: [...sizes, 'pad'],
  global: ['ceil(batch / 8)', 'ceil(filters / 32) * 8', places],
  constraints: [
    `min(${sizes.join(', ')}) >= 1 and pad >= 0`,
    'filterHeight <= height + 2 * pad and filterWidth <= width + 2 * pad',
    `max(${buffers.map(({ length }) => length).join(', ')}, (height + 2 * pad) * (width + 2 * pad)) <= 2 ** 30`,
  ],
};
