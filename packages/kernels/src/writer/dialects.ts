import type { Target } from '@tunefarm/plan';
import { cuda } from './cuda.ts';
import type { Dialect, Precision } from './dialect.ts';
import { glslIn } from './glsl.ts';
import { openclIn } from './opencl.ts';

export function dialectFor(target: Target, precision: Precision = 'float'): Dialect {
  if (target === 'cuda') return cuda;
  return target === 'vulkan' ? glslIn(precision) : openclIn(precision);
}
