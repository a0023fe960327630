import type { PlanBuffer } from '@tunefarm/plan';
import type { Tensor } from '../writer/tensor.ts';
import type { Precisions } from './precision.ts';

/** A coordinate that follows from others. A term is left out unless it is whole and lies in [0, size). */
export interface Window {
  axis: string;
  factors: Record<string, number>;
  offset: number;
  divisor: number;
  size: number;
}

/**
 * An operation in which each output is a sum of products of two inputs. Tensors meet by the names of their
 * axes. Its reference plan and its host samples both follow from this.
 */
export interface Contraction extends Precisions {
  name: string;
  /** The operation's, in order. */
  buffers: PlanBuffer[];
  inputs: [Tensor, Tensor];
  output: Tensor;
  /** The sizes of the axes that are summed over, the outermost first. No window may use the last. */
  summed: Record<string, number>;
  /** The output is the largest of the sums along these axes. */
  pooled?: Record<string, number>;
  windows: Window[];
  bias?: Tensor;
  relu?: boolean;
  /** An item of the reference keeps several sums along this axis of the output, which no window uses. */
  strip: string;
}

export const volumeOf = (sizes: Record<string, number>): number =>
  Object.values(sizes).reduce((a, b) => a * b, 1);
