import { elementBytes } from '@tunefarm/plan';
import koffi from 'koffi';
import { type Memory, UnfitError } from '../driver.ts';
import type { Handle } from '../ffi.ts';
import { guardedBuffer, leastGuardBytes } from '../host/guards.ts';
import type { BufferShape } from '../protocol.ts';
import { kinds } from './bindings.ts';
import type { Context } from './context.ts';
import type { Queue } from './queue.ts';
import { invoke, obtain } from './status.ts';

const deviceLocal = 1;
/** Visible to the host, and coherent. */
const mappable = 2 | 4;
const hostCached = 8;
/** Either end of a copy, and a storage buffer. */
const usage = 1 | 2 | 0x20;
const stagingBytes = 8 << 20;

export interface VulkanBuffer extends Memory {
  handle: Handle;
  /** Its elements start after this many bytes, and as many follow them. */
  guardBytes: number;
}

interface Allocation {
  handle: Handle;
  /** Null where the host cannot reach it, or should not. */
  mapped: Buffer | null;
  release(): void;
}

/** `choices` are sets of property flags, the best first. */
function allocate(
  { vk, device, memoryTypeFlags, create }: Context,
  size: number,
  choices: number[],
): Allocation {
  const handle = create('vkCreateBuffer', { sType: kinds.buffer, size, usage });
  const needs = Buffer.alloc(24);
  vk.vkGetBufferMemoryRequirements(device, handle, needs);
  const typeWith = (wanted: number) =>
    memoryTypeFlags.findIndex(
      (flags, type) => (needs.readUInt32LE(16) >>> type) & 1 && (flags & wanted) === wanted,
    );
  // Vulkan promises every buffer a type that is the device's own, and one that can be mapped.
  const chosen = choices.find((wanted) => typeWith(wanted) >= 0)!;
  const memory = create('vkAllocateMemory', {
    sType: kinds.memory,
    size: needs.readBigUInt64LE(0),
    type: typeWith(chosen),
  });
  invoke(vk, 'vkBindBufferMemory', device, handle, memory, 0);
  const address = chosen & mappable ? obtain(vk, 'vkMapMemory', device, memory, 0, size, 0) : null;
  return {
    handle,
    mapped: address === null ? null : Buffer.from(koffi.view(address, size)),
    release() {
      vk.vkDestroyBuffer(device, handle, null);
      vk.vkFreeMemory(device, memory, null);
    },
  };
}

/** Buffers in the device's own memory. Where the host shares that, they are written in place, with no staging. */
export function createAllocator(context: Context, queue: Queue) {
  const { info, limits } = context;
  let staging: Allocation | undefined;

  function inPieces(data: Buffer, copy: (through: Allocation, piece: Buffer, start: number) => void): void {
    staging ??= allocate(context, stagingBytes, [mappable | hostCached, mappable]);
    for (let start = 0; start < data.length; start += stagingBytes)
      copy(staging, data.subarray(start, start + stagingBytes), start);
  }

  function allocateBuffer(shape: BufferShape): VulkanBuffer {
    const bytes = shape.length * elementBytes[shape.type];
    if (bytes > info.maxMemAllocSize)
      throw new UnfitError(
        `A buffer of ${bytes} bytes is over the device's limit of ${info.maxMemAllocSize}`,
      );
    const guardBytes = shape.guardByte === null ? 0 : leastGuardBytes;
    // A card's window for the host is small, and slow to read.
    const choices = limits.isDiscrete ? [deviceLocal] : [deviceLocal | mappable, deviceLocal];
    const { handle, mapped, release } = allocate(context, bytes + 2 * guardBytes, choices);

    function put(offset: number, data: Buffer): void {
      queue.drain();
      if (mapped) mapped.set(data, guardBytes + offset);
      else
        inPieces(data, (through, piece, start) => {
          through.mapped!.set(piece);
          queue.copy(through.handle, handle, {
            from: 0,
            to: guardBytes + offset + start,
            size: piece.length,
          });
        });
    }

    function get(offset: number, into: Buffer): void {
      queue.drain();
      if (mapped) mapped.copy(into, 0, guardBytes + offset);
      else
        inPieces(into, (through, piece, start) => {
          queue.copy(handle, through.handle, {
            from: guardBytes + offset + start,
            to: 0,
            size: piece.length,
          });
          through.mapped!.copy(piece);
        });
    }

    return { ...guardedBuffer(shape, guardBytes, { put, get }), handle, guardBytes, release };
  }

  return { allocateBuffer, release: () => staging?.release() };
}
