import { type ElementType, elementBytes } from '@tunefarm/plan';
import type { Memory } from '../driver.ts';
import type { Handle } from '../ffi.ts';
import { guardedBuffer, leastGuardBytes } from '../host/guards.ts';
import type { BufferShape, ImageShape } from '../protocol.ts';
import type { Context } from './devices.ts';
import { DriverError } from './errors.ts';
import { create, invoke } from './status.ts';

const readWrite = 1;
const blocking = 1;
const bufferRegion = 0x1220;

export interface OpenClMemory extends Memory {
  handle: Handle;
}

export function allocateBuffer(context: Context, shape: BufferShape): OpenClMemory {
  const { cl, queue } = context;
  const bytes = shape.length * elementBytes[shape.type];
  const guardBytes = shape.guardByte === null ? 0 : Math.max(leastGuardBytes, context.alignmentBytes);
  const whole = create(cl, 'clCreateBuffer', context.handle, readWrite, bytes + 2 * guardBytes, null);
  const handle =
    guardBytes > 0
      ? create(cl, 'clCreateSubBuffer', whole, readWrite, bufferRegion, [guardBytes, bytes])
      : whole;
  const copy = (call: 'clEnqueueWriteBuffer' | 'clEnqueueReadBuffer') => (offset: number, data: Buffer) => {
    const [target, start] = offset >= 0 && offset < bytes ? [handle, offset] : [whole, guardBytes + offset];
    invoke(cl, call, queue, target, blocking, start, data.length, data, 0, null, null);
  };
  return {
    ...guardedBuffer(shape, guardBytes, {
      put: copy('clEnqueueWriteBuffer'),
      get: copy('clEnqueueReadBuffer'),
    }),
    handle,
    release() {
      if (guardBytes > 0) invoke(cl, 'clReleaseMemObject', handle);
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

export function allocateImage(
  context: Context,
  { type, normalized, channels, size }: ImageShape,
): OpenClMemory {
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
