import { type ElementType, elementBytes } from '@tunefarm/plan';
import { compareBits } from '../host/compare.ts';
import { clearPadding } from '../host/data.ts';
import type { BufferShape, Difference, ImageShape } from '../protocol.ts';
import type { Handle } from './bindings.ts';
import type { Context } from './devices.ts';
import { create, DriverError, invoke } from './status.ts';

const readWrite = 1;
const blocking = 1;
const bufferRegion = 0x1220;
const leastGuardBytes = 16 << 10;
const fillChunkBytes = 1 << 20;

/** A buffer or an image. */
export interface Memory {
  handle: Handle;
  type: ElementType;
  bytes: number;
  write(data: Buffer): void;
  fill(byte: number): void;
  read(into: Buffer): void;
  checkGuards(): Difference | null;
  release(): void;
}

export function allocateBuffer(context: Context, { type, length, padded, guardByte }: BufferShape): Memory {
  const { cl, queue } = context;
  const bytes = length * elementBytes[type];
  const guard = Buffer.alloc(
    guardByte === null ? 0 : Math.max(leastGuardBytes, context.alignmentBytes),
    guardByte ?? 0,
  );
  const whole = create(cl, 'clCreateBuffer', context.handle, readWrite, bytes + 2 * guard.length, null);
  const guarded = guard.length > 0;
  const handle = guarded
    ? create(cl, 'clCreateSubBuffer', whole, readWrite, bufferRegion, [guard.length, bytes])
    : whole;
  const guardOffsets = guarded ? [0, guard.length + bytes] : [];

  const put = (to: Handle, offset: number, data: Buffer) =>
    invoke(cl, 'clEnqueueWriteBuffer', queue, to, blocking, offset, data.length, data, 0, null, null);
  const get = (from: Handle, offset: number, into: Buffer) =>
    invoke(cl, 'clEnqueueReadBuffer', queue, from, blocking, offset, into.length, into, 0, null, null);

  function writeGuards(): void {
    for (const offset of guardOffsets) put(whole, offset, guard);
  }

  function damageAt(offset: number): Difference | null {
    const found = Buffer.allocUnsafe(guard.length);
    get(whole, offset, found);
    const difference = compareBits(type, guard, found);
    return (
      difference && { ...difference, index: difference.index + (offset - guard.length) / elementBytes[type] }
    );
  }

  return {
    handle,
    type,
    bytes,
    write(data) {
      writeGuards();
      put(handle, 0, data);
    },
    fill(byte) {
      writeGuards();
      // Not clEnqueueFillBuffer: a plain write is the path that every driver gets right on a sub-buffer.
      const chunk = Buffer.allocUnsafe(Math.min(bytes, fillChunkBytes)).fill(byte);
      for (let offset = 0; offset < bytes; offset += chunk.length)
        put(handle, offset, chunk.subarray(0, bytes - offset));
    },
    read(into) {
      get(handle, 0, into);
      if (padded) clearPadding(into, type);
    },
    checkGuards() {
      const [before, after] = guardOffsets.map(damageAt);
      return before && after ? { ...before, count: before.count + after.count } : (before ?? after ?? null);
    },
    release() {
      if (guarded) invoke(cl, 'clReleaseMemObject', handle);
      invoke(cl, 'clReleaseMemObject', whole);
    },
  };
}

const channelOrders = { 1: 0x10b0, 2: 0x10b2, 4: 0x10b5 };
const imageTypeByDimensions = [0x10f4, 0x10f1, 0x10f2];
const formatNotSupported = -10;
type ChannelTypes = Partial<Record<ElementType, number>>;
const normalizedChannels: ChannelTypes = { char: 0x10d0, short: 0x10d1, uchar: 0x10d2, ushort: 0x10d3 };
const plainChannels: ChannelTypes = {
  char: 0x10d7,
  short: 0x10d8,
  int: 0x10d9,
  uchar: 0x10da,
  ushort: 0x10db,
  uint: 0x10dc,
  half: 0x10dd,
  float: 0x10de,
};

export function allocateImage(context: Context, { type, normalized, channels, size }: ImageShape): Memory {
  const { cl, queue } = context;
  const channelType = (normalized ? normalizedChannels : plainChannels)[type];
  if (channelType === undefined) throw new DriverError(`clCreateImage of ${type}`, formatNotSupported);
  const [width = 1, height = 1, depth = 1] = size;
  // cl_image_desc as words of a pointer's size: padding widens the first field, and those left out are zero.
  const description = [imageTypeByDimensions[size.length - 1], width, height, depth, 0, 0, 0, 0, 0, 0];
  const format = [channelOrders[channels], channelType];
  const handle = create(cl, 'clCreateImage', context.handle, readWrite, format, description, null);
  const bytes = width * height * depth * channels * elementBytes[type];
  const copy = (call: 'clEnqueueWriteImage' | 'clEnqueueReadImage', data: Buffer) =>
    invoke(cl, call, queue, handle, blocking, [0, 0, 0], [width, height, depth], 0, 0, data, 0, null, null);
  return {
    handle,
    type,
    bytes,
    write: (data) => copy('clEnqueueWriteImage', data),
    fill: (byte) => copy('clEnqueueWriteImage', Buffer.alloc(bytes, byte)),
    read: (into) => copy('clEnqueueReadImage', into),
    checkGuards: () => null,
    release: () => invoke(cl, 'clReleaseMemObject', handle),
  };
}
