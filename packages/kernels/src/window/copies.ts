import type { PlanBuffer, PlanImage } from '@tunefarm/plan';
import { volumeOf } from '../operations/contraction.ts';
import { type Access, accessOf, loadAt } from '../tile/access.ts';
import { type Affine, affine, type Flat, type Sizes, valueAt } from '../tile/affine.ts';
import { dividingWidth } from '../tile/knobs.ts';
import { launchSize } from '../tile/packing.ts';
import { constant, repeat } from '../writer/code.ts';
import type { Dialect, Kernel, Memory } from '../writer/dialect.ts';
import { type Index, plus, split, times } from '../writer/indices.ts';
import { type Tensor, tensor } from '../writer/tensor.ts';
import { isBordered, pixelCoordinates, type Window } from './window.ts';

/**
 * Copies `source` in the order of `sizes`. A line is its last two axes, and an item takes one vector of it,
 * or all of a last axis that is too short for one.
 */
function copyKernel(dialect: Dialect, source: Access, sizes: Sizes, target: Memory, widest: number): Kernel {
  const entries = Object.entries(sizes);
  const [lines, line] = [Object.fromEntries(entries.slice(0, -2)), Object.fromEntries(entries.slice(-2))];
  const last = entries.at(-1)![1];
  const width = dividingWidth(last, widest);
  const count = last === 3 ? 3 : 1;
  const items = volumeOf(line) / (width * count);
  function copy(index: Index): string {
    const at: Flat[] = [
      { index, axes: line, run: count },
      { index: 'line', axes: lines },
    ];
    const value = loadAt(dialect, source, at, width);
    if ('size' in target) return dialect.writeTexel(target, 'item', 'line', value);
    return dialect.store(target, plus(times('line', volumeOf(line)), index), width, value);
  }
  return {
    name: `copy_${source.buffer.name}`,
    reads: [source.buffer],
    writes: [target],
    global: [launchSize(items), volumeOf(lines)],
    body: [
      constant('item', dialect.globalId(0)),
      constant('line', dialect.globalId(1)),
      `if (item >= ${items}) return;`,
      repeat(count, (offset) => copy(plus(times('item', width * count), offset))),
    ],
  };
}

function scratchCopy<Axis extends string>(
  { name, type }: PlanBuffer,
  sizes: Record<Axis, number>,
): Tensor<Axis> {
  return tensor(`${name}Copy`, 'scratch', type, sizes);
}

/** A scratch copy of a tensor, with its axes in the order of `sizes`, moved in vectors of at most `widest`. */
export function copyOf<Axis extends string>(
  dialect: Dialect,
  source: Access,
  sizes: Record<Axis, number>,
  widest: number,
): { copy: Tensor<Axis>; kernel: Kernel } {
  const copy = scratchCopy(source.buffer, sizes);
  return { copy, kernel: copyKernel(dialect, source, sizes, copy.buffer, Math.max(4, widest)) };
}

/** All that the window meets, zeros included, with the channels last. */
export function borderedSizes({ sizes, stride }: Window) {
  const { image, channel, p, q, r, s } = sizes;
  return { image, y: (p - 1) * stride + r, x: (q - 1) * stride + s, channel };
}

/** The elements that `bordered` copies. */
export const borderedLength = (window: Window): number =>
  isBordered(window) ? 0 : volumeOf(borderedSizes(window));

function borderedSource(window: Window): Access {
  const shifted = { y: affine({ y: 1 }, window.top), x: affine({ x: 1 }, window.left) };
  return accessOf(window.images, borderedSizes(window), shifted);
}

/** The same window over images that need no guard: a copy with a border of zeros, unless they are such already. */
export function borderedWindow(window: Window): Window {
  if (isBordered(window)) return window;
  return { ...window, images: scratchCopy(window.images.buffer, borderedSizes(window)), top: 0, left: 0 };
}

/** That window, and the kernel that makes its copy. */
export function bordered(
  dialect: Dialect,
  window: Window,
  widest: number,
): { window: Window; kernels: Kernel[] } {
  if (isBordered(window)) return { window, kernels: [] };
  const { kernel } = copyOf(dialect, borderedSource(window), borderedSizes(window), widest);
  return { window: borderedWindow(window), kernels: [kernel] };
}

/** The width and height in texels of a bordered copy whose channels are a multiple of 4. */
export function texelSize(window: Window): [number, number] {
  const { image, y, x, channel } = borderedSizes(window);
  return [(x * channel) / 4, image * y];
}

/** The first texel of the pixel that a tap meets. */
export function texelCoordinates(window: Window): { x: Affine; y: Affine } {
  const { image, y, x, channel } = borderedSizes(window);
  const coordinates = pixelCoordinates({ ...window, top: 0, left: 0 });
  const axes = { ...window.sizes, channel: 1, dp: 1, dq: 1 };
  const along = (sizes: Sizes) =>
    accessOf(scratchCopy(window.images.buffer, sizes), axes, coordinates).address;
  return { x: along({ x, channel: channel / 4 }), y: along({ image, y }) };
}

/** A bordered copy in an RGBA image. `read` gives four channels, from a multiple of 4 on. */
export function texelCopy(dialect: Dialect, window: Window) {
  const sizes = borderedSizes(window);
  const { name, type } = window.images.buffer;
  const image: PlanImage = {
    name: `${name}Image`,
    role: 'scratch',
    type,
    channels: 4,
    size: texelSize(window),
  };
  const { x: pixel, y: line } = texelCoordinates(window);
  function read(channel: Index, at: Flat[]): string {
    const { base, offset } = split(channel);
    const texel = plus(valueAt(pixel, at), base ? `((${base}) >> 2)` : 0, offset / 4);
    return dialect.readTexel(image, texel, valueAt(line, at));
  }
  return { image, read, kernel: copyKernel(dialect, borderedSource(window), sizes, image, 4) };
}
