import type { ImageTensor } from '../conv2d/shape.ts';
import { type Access, accessOf } from '../tile/access.ts';
import { affine } from '../tile/affine.ts';
import { roundUp } from '../writer/sizes.ts';

/** A window of r×s taps that slides over images to p×q places. More channels than the images have are zeros. */
export interface Window {
  images: ImageTensor;
  sizes: Record<'image' | 'channel' | 'p' | 'q' | 'r' | 's', number>;
  stride: number;
  /** The pixel that the first tap meets at the first place. */
  top: number;
  left: number;
}

export function inFours(window: Window): Window {
  return { ...window, sizes: { ...window.sizes, channel: roundUp(window.sizes.channel, 4) } };
}

/** With pooling, the place is (dp, dq) within the set (p, q). */
export function pixelCoordinates({ stride, top, left }: Window, pool = 1) {
  return {
    y: affine({ p: pool * stride, dp: stride, r: 1 }, top),
    x: affine({ q: pool * stride, dq: stride, s: 1 }, left),
  };
}

export function pooledPlaces({ sizes }: Window, pool: number) {
  return { p: Math.floor(sizes.p / pool), q: Math.floor(sizes.q / pool), dp: pool, dq: pool };
}

export function pixelAccess(window: Window, pool = 1): Access {
  const sizes = { ...window.sizes, ...pooledPlaces(window, pool) };
  return accessOf(window.images, sizes, pixelCoordinates(window, pool));
}

/** Whether each row of taps is one stretch of memory that never leaves the images. */
export function isBordered(window: Window): boolean {
  const { address, bounds } = pixelAccess(window);
  const { channel, s } = window.sizes;
  return (
    bounds.length === 0 &&
    (channel === 1 || address.factors.channel === 1) &&
    (s === 1 || address.factors.s === channel)
  );
}
