import type { PlanBuffer } from '@tunefarm/plan';
import { volumeOf } from '../operations/contraction.ts';
import { poolKernel } from '../pool/direct/source.ts';
import { type Access, accessOf } from '../tile/access.ts';
import { affine, type Sizes } from '../tile/affine.ts';
import { type Knobs, scratch } from '../tile/family.ts';
import { namesFor, type ProductShape } from '../tile/outer-knobs.ts';
import { bufferOutlet, imageOutlet, type OutputShape } from '../tile/outlet.ts';
import { type Result, withEpilogue } from '../tile/result.ts';
import type { Side } from '../tile/tiling.ts';
import { viewResult } from '../tile/views.ts';
import { fitSliding } from '../window/knobs.ts';
import { laneAxisOf } from '../window/sliding.ts';
import { pooledPlaces, type Window } from '../window/window.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { tensor } from '../writer/tensor.ts';
import { type Conv2dProblem, conv2dBuffers, conv2dTensors } from './problem.ts';
import { type ConvShape, convFlops, type ImageTensor, inLayout, type Layout, outputSize } from './shape.ts';

/** What the direct families compute. The forward pass is one, and so is the backward pass to the data. */
export interface Correlation {
  /** Of the kernel. */
  name: string;
  layout: Layout;
  flops: number;
  buffers: PlanBuffer[];
  window: Window;
  /** The axes that count through the filters. */
  filters: Sizes;
  /** Over those, `r`, `s` and `channel`. */
  weights: Access;
  /** Over those, `image`, `p` and `q`. */
  outputs: Access;
  biases?: PlanBuffer;
  relu: boolean;
  /** With pooling, `outputs` are those of its sets, and a family that does not fuse it goes through `unpooled`. */
  pooling?: { size: number; unpooled: ImageTensor };
}

/** Outputs that pooling would drop are left out. */
export function windowOf(shape: ConvShape, images: ImageTensor, pool = 1): Window {
  const { batch: image, channels: channel, filterHeight: r, filterWidth: s, stride, pad } = shape;
  const { outputHeight, outputWidth } = outputSize(shape);
  const [p, q] = [outputHeight - (outputHeight % pool), outputWidth - (outputWidth % pool)];
  return { images, sizes: { image, channel, p, q, r, s }, stride, top: -pad, left: -pad };
}

export function forwardPass(problem: Conv2dProblem): Correlation {
  const { batch, filters, layout, storage, relu, pool } = problem;
  const { images, weights, biases, outputs } = conv2dTensors(problem);
  const window = windowOf(problem, images, pool);
  const sums = inLayout(layout, { image: batch, channel: filters, y: window.sizes.p, x: window.sizes.q });
  return {
    name: 'conv2d',
    layout,
    flops: convFlops(problem),
    buffers: conv2dBuffers(problem),
    window,
    filters: { filter: filters },
    weights: accessOf(weights),
    outputs: accessOf(outputs),
    biases: biases?.buffer,
    relu,
    ...(pool > 1 && { pooling: { size: pool, unpooled: tensor('unpooled', 'scratch', storage, sums) } }),
  };
}

/** The output positions in the layout's order. To fuse pooling, those of one set follow each other. */
export function positionsOf({ window, layout }: Correlation, fusedPool = 1): Sizes {
  const { image } = window.sizes;
  const { p, q, dp, dq } = pooledPlaces(window, fusedPool);
  return layout === 'CHWN' ? { p, q, image, dp, dq } : { image, p, q, dp, dq };
}

/** A product of positions (rows) and filters (columns), with `steps` in its innermost loop. */
export function positionsByFilters(correlation: Correlation, steps: number): ProductShape {
  const extents = { row: volumeOf(positionsOf(correlation)), column: volumeOf(correlation.filters) };
  return {
    names: namesFor(extents.row, extents.column),
    extents,
    steps,
    flops: correlation.flops,
    orders: { row: 'positions', column: 'filters' },
  };
}

/** How a product meets the outputs. Those of `image`, `p` and `q` that `positions` lacks are its variables. */
export interface Placement {
  positions: Sizes;
  filtersAre: Side['name'];
  /** The rows are positions, in sets that `fusedPool` has found whole. */
  fusesPooling?: boolean;
  /** The sums go to an image first. The columns are then filters, in vectors of 4. */
  throughImage?: boolean;
}

/** Where the sums go, with bias and ReLU, and the kernel that pools them afterwards if that is not fused. */
export function finishing(dialect: Dialect, correlation: Correlation, placement: Placement) {
  const { filters, outputs, biases, relu, pooling } = correlation;
  const { filtersAre, fusesPooling, throughImage } = placement;
  const { dp = 1, dq = 1, ...positions } = placement.positions;
  function resultIn(target: Access): { result: Result; kernels: Kernel[] } {
    const outlet = throughImage
      ? imageOutlet(dialect, target, outputShapeOf(correlation))
      : bufferOutlet(dialect, target);
    const [rows, columns] = filtersAre === 'row' ? [filters, positions] : [positions, filters];
    const stored = { ...viewResult(outlet, rows, columns), pooled: dp * dq };
    const result = withEpilogue(dialect, stored, { biases, along: filtersAre, relu });
    return { result, kernels: outlet.kernels };
  }
  if (!pooling || fusesPooling) return resultIn(outputs);

  const { size, unpooled } = pooling;
  const { image, channel, y, x } = unpooled.sizes;
  const named = { channel: affine({ filter: 1 }), y: affine({ p: 1 }), x: affine({ q: 1 }) };
  const sizes = { image, channel, p: y / size, q: x / size, r: size, s: size };
  const window: Window = { images: unpooled, sizes, stride: size, top: 0, left: 0 };
  const { name, role, type } = outputs.buffer;
  const pooled = tensor(
    name,
    role,
    type,
    inLayout(correlation.layout, { image, channel, p: sizes.p, q: sizes.q }),
  );
  const config = fitSliding(window, laneAxisOf(window), { group: [8, 8], tile: [1, 4], vector: 4 });
  const { result, kernels } = resultIn(accessOf(unpooled, { filter: channel, p: y, q: x }, named));
  return { result, kernels: [...kernels, poolKernel(dialect, window, accessOf(pooled), 'max', config)] };
}

/** Of a forward pass, before pooling. */
export function outputShapeOf({ window, filters }: Correlation): OutputShape {
  const { image, p, q } = window.sizes;
  return { image, p, q, channels: volumeOf(filters), channelAxis: 'filter' };
}

/** The side of the pooling that an item with so many rows of positions does itself, or else 1. */
export function fusedPool({ pooling }: Correlation, rows: number): number {
  return pooling && rows % pooling.size ** 2 === 0 ? pooling.size : 1;
}

/** What `finishing` needs. `rows` is the knob that `fusedPool` gets, in a family that fuses. */
export function unpooledScratch({ pooling }: Correlation, rows?: string): Knobs {
  if (!pooling) return {};
  const { type, length } = pooling.unpooled.buffer;
  return scratch('the sums before pooling', type, length, rows && `${rows} % ${pooling.size ** 2} != 0`);
}

/** The products in one sum. */
export const termsOf = ({ window: { sizes } }: Correlation): number => sizes.r * sizes.s * sizes.channel;
