import type { Role } from '@tunefarm/plan';
import { InputError } from '@tunefarm/plan';
import type { Window } from '../operations/contraction.ts';
import { checkIndexable, oneOf, wholeNumber } from '../operations/fields.ts';
import {
  checkPrecisions,
  type Precisions,
  precisionFields,
  singlePrecision,
} from '../operations/precision.ts';
import { type Tensor, tensor } from '../writer/tensor.ts';

export type Layout = 'CHWN' | 'NHWC' | 'NCHW';

/** What the three passes of a convolution layer share: a cross-correlation, with `pad` zeros on every side. */
export type ConvShape = {
  batch: number;
  channels: number;
  height: number;
  width: number;
  filters: number;
  filterHeight: number;
  filterWidth: number;
  stride: number;
  pad: number;
  layout: Layout;
} & Precisions;

export const defaultShape: ConvShape = {
  batch: 16,
  channels: 16,
  height: 14,
  width: 14,
  filters: 48,
  filterHeight: 3,
  filterWidth: 3,
  stride: 1,
  pad: 1,
  layout: 'CHWN',
  ...singlePrecision,
};

const size = wholeNumber(1);
export const layoutField = oneOf('CHWN', 'NHWC', 'NCHW');
export const shapeFields = {
  batch: size,
  channels: size,
  height: size,
  width: size,
  filters: size,
  filterHeight: size,
  filterWidth: size,
  stride: size,
  pad: wholeNumber(0),
  layout: layoutField,
  ...precisionFields,
};

export function checkShape(shape: ConvShape): void {
  checkFilterFits(shape);
  checkPrecisions(shape);
  checkIndexable([
    imageTensor(shape, 'images', 'input').buffer,
    weightTensor(shape, 'weights', 'input').buffer,
    outputTensor(shape, 'outputs', 'output').buffer,
  ]);
}

export function checkFilterFits({ height, width, filterHeight, filterWidth, pad }: Extents): void {
  if (filterHeight > height + 2 * pad || filterWidth > width + 2 * pad) {
    throw new InputError(
      `A ${filterHeight}×${filterWidth} filter does not fit a ${height}×${width} input with pad=${pad}.`,
    );
  }
  checkIndexable([{ name: 'one padded image', length: (height + 2 * pad) * (width + 2 * pad) }]);
}

type Extents = Pick<ConvShape, 'height' | 'width' | 'filterHeight' | 'filterWidth' | 'stride' | 'pad'>;

export function outputSize({ height, width, filterHeight, filterWidth, stride, pad }: Extents) {
  return {
    outputHeight: Math.floor((height + 2 * pad - filterHeight) / stride) + 1,
    outputWidth: Math.floor((width + 2 * pad - filterWidth) / stride) + 1,
  };
}

/** The products in one output of the forward pass, those with padding included. */
export function termCount({ channels, filterHeight, filterWidth }: ConvShape): number {
  return channels * filterHeight * filterWidth;
}

/** The same for all three passes. */
export function convFlops(shape: ConvShape): number {
  const { outputHeight, outputWidth } = outputSize(shape);
  return 2 * shape.batch * shape.filters * outputHeight * outputWidth * termCount(shape);
}

/** Axes that are given in the order N, C, H, W, in the layout's order. Weights have their filters for N. */
export function inLayout<Axis extends string>(
  layout: Layout,
  sizes: Record<Axis, number>,
): Record<Axis, number> {
  const entries = Object.entries(sizes);
  return Object.fromEntries([...layout].map((letter) => entries['NCHW'.indexOf(letter)]!)) as typeof sizes;
}

export type ImageTensor = Tensor<'image' | 'channel' | 'y' | 'x'>;
export type WeightTensor = Tensor<'filter' | 'channel' | 'r' | 's'>;
export type OutputTensor = Tensor<'image' | 'filter' | 'p' | 'q'>;

export function imageTensor(shape: ConvShape, name: string, role: Role): ImageTensor {
  const sizes = { image: shape.batch, channel: shape.channels, y: shape.height, x: shape.width };
  return tensor(name, role, shape.storage, inLayout(shape.layout, sizes));
}

export function weightTensor(shape: ConvShape, name: string, role: Role): WeightTensor {
  const sizes = {
    filter: shape.filters,
    channel: shape.channels,
    r: shape.filterHeight,
    s: shape.filterWidth,
  };
  return tensor(name, role, shape.storage, inLayout(shape.layout, sizes));
}

/** Pooling by `pool` drops a last row or column that fills no window. */
export function outputTensor(shape: ConvShape, name: string, role: Role, pool = 1): OutputTensor {
  const { outputHeight, outputWidth } = outputSize(shape);
  const [p, q] = [Math.floor(outputHeight / pool), Math.floor(outputWidth / pool)];
  return tensor(
    name,
    role,
    shape.storage,
    inLayout(shape.layout, { image: shape.batch, filter: shape.filters, p, q }),
  );
}

/** The pixel (y, x) that tap (r, s) meets at output (p, q); with pooling, at (dp, dq) within that output. */
export function pixelWindows({ height, width, stride, pad }: Extents, pool = 1): Window[] {
  const along = (axis: string, size: number, output: string, tap: string): Window => ({
    axis,
    factors: { [output]: stride * pool, ...(pool > 1 && { [`d${output}`]: stride }), [tap]: 1 },
    offset: -pad,
    divisor: 1,
    size,
  });
  return [along('y', height, 'p', 'r'), along('x', width, 'q', 's')];
}

/**
 * In floats this is at most about one step of a half at the largest output, which networks commonly bear. It
 * admits the usual 2D Winograd tiles and the 1D ones of 16 states. Sums of many `terms` get less, so that a
 * dropped product still fails: that is 0.25 on average, and the largest output about 1.5 √terms.
 */
export function defaultMaxError({ storage, arithmetic }: Precisions, terms: number): number {
  if (arithmetic === 'half') return 1e-1;
  const belowOneProduct = Math.max(0.15 / Math.sqrt(terms), 2e-4);
  const limit = storage === 'half' ? 1e-3 + Math.min(belowOneProduct, 4e-3) : Math.min(belowOneProduct, 1e-3);
  return Number(limit.toPrecision(2));
}
