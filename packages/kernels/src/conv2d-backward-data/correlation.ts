import type { Correlation } from '../conv2d/correlation.ts';
import { type ConvShape, convFlops, imageTensor } from '../conv2d/shape.ts';
import { accessOf } from '../tile/access.ts';
import { affine } from '../tile/affine.ts';
import { backwardDataTensors } from './problem.ts';

/**
 * The backward pass as a forward one of stride 1, over the output's gradients and with flipped filters.
 * Pixels that lie a stride apart meet the same taps. So each of the stride² phases is a set of small filters of
 * its own, and no product is spent on the zeros that a dilated gradient would hold.
 */
export function backwardDataPass(shape: ConvShape): Correlation {
  const { batch, channels, filters, stride, pad, layout } = shape;
  const tensors = backwardDataTensors(shape);
  const { p: height, q: width } = tensors.outputGradients.sizes;
  const images = imageTensor({ ...shape, channels: filters, height, width }, 'outputGradients', 'input');

  function along(size: number, filterSize: number, place: string, tap: string, phase: string) {
    const taps = Math.ceil(filterSize / stride);
    const first = Math.floor(pad / stride);
    return {
      taps,
      places: Math.floor((size - 1 + pad) / stride) - first + 1,
      origin: first - (taps - 1),
      pixel: affine({ [place]: stride, [phase]: 1 }, first * stride - pad),
      weight: affine({ [phase]: 1, [tap]: -stride }, (taps - 1) * stride),
    };
  }
  const down = along(shape.height, shape.filterHeight, 'p', 'r', 'phaseY');
  const across = along(shape.width, shape.filterWidth, 'q', 's', 'phaseX');
  const sizes = {
    image: batch,
    channel: filters,
    p: down.places,
    q: across.places,
    r: down.taps,
    s: across.taps,
  };
  const phases = { phaseY: stride, phaseX: stride, filter: channels };
  const axes = { ...sizes, ...phases };
  const [channel, filter] = [affine({ filter: 1 }), affine({ channel: 1 })];
  return {
    name: 'conv2d_backward_data',
    layout,
    flops: convFlops(shape),
    buffers: Object.values(tensors).map(({ buffer }) => buffer),
    window: { images, sizes, stride: 1, top: down.origin, left: across.origin },
    filters: phases,
    weights: accessOf(tensors.weights, axes, { channel, filter, r: down.weight, s: across.weight }),
    outputs: accessOf(tensors.imageGradients, axes, { channel, y: down.pixel, x: across.pixel }),
    relu: false,
  };
}
