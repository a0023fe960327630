import { memoryFiles } from '../files.test-support.ts';
import { readSpec } from './read.ts';

export const source =
  'kernel void saxpy(global float *y, global const float *x, float a) { y[0] += a * x[0] * PER_ITEM; }\n';

export const saxpy = `source: k.cl
kernel: saxpy
problem: { n: 1024 }
parameters:
  WG: [32, 64]
  PER_ITEM: range(1, 3)
constraints:
  - n % (WG * PER_ITEM) == 0
launch: { global: [n // PER_ITEM], local: [WG] }
arguments:
  - { name: y, type: float, size: n, fill: random, output: true }
  - { name: x, type: float, size: n, fill: random }
  - { name: a, type: float, value: 2.5 }
reference: { config: { WG: 32, PER_ITEM: 1 } }
tolerance: { relative: 1e-4 }
`;

/** The spec above with one change, beside other files. */
export function readChanged(from = '', to = '', files = {}) {
  if (!saxpy.includes(from)) throw new Error(`The spec has no "${from}".`);
  return readSpec(
    'dir/k.yaml',
    memoryFiles({ 'k.yaml': saxpy.replace(from, () => to), 'k.cl': source, ...files }),
  );
}
