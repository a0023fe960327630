import type { Handle } from '../ffi.ts';
import type { Call, Vulkan } from './bindings.ts';

const names = new Map([
  [-1, 'OUT_OF_HOST_MEMORY'],
  [-2, 'OUT_OF_DEVICE_MEMORY'],
  [-3, 'INITIALIZATION_FAILED'],
  [-4, 'DEVICE_LOST'],
  [-5, 'MEMORY_MAP_FAILED'],
  [-6, 'LAYER_NOT_PRESENT'],
  [-7, 'EXTENSION_NOT_PRESENT'],
  [-8, 'FEATURE_NOT_PRESENT'],
  [-9, 'INCOMPATIBLE_DRIVER'],
  [-10, 'TOO_MANY_OBJECTS'],
  [-13, 'UNKNOWN'],
]);

export const deviceLost = -4;

/** Vulkan does not check arguments, so any of its errors may have cost the device. The agent then opens it anew. */
export function failureOf(call: Call, code: number): Error {
  return new Error(
    `${call} failed: ${names.has(code) ? `VK_ERROR_${names.get(code)} (${code})` : `error ${code}`}`,
  );
}

/** Codes above 0 are no errors, and are returned. */
export function invoke(vk: Vulkan, call: Call, ...args: unknown[]): number {
  const code: number = vk[call](...args);
  if (code < 0) throw failureOf(call, code);
  return code;
}

/** For calls whose last parameter receives what they make. */
export function obtain(vk: Vulkan, call: Call, ...args: unknown[]): Handle {
  const made: (Handle | number | null)[] = [0n];
  invoke(vk, call, ...args, made);
  return BigInt(made[0]!);
}

/** For calls that fill an array of structures of `bytes` each. */
export function enumerate(vk: Vulkan, call: Call, bytes: number, ...args: unknown[]): Buffer[] {
  const count = [0];
  invoke(vk, call, ...args, count, null);
  const all = Buffer.alloc(count[0]! * bytes);
  if (all.length > 0) invoke(vk, call, ...args, count, all);
  return Array.from({ length: count[0]! }, (_, index) => all.subarray(index * bytes, (index + 1) * bytes));
}

/** Up to its first NUL. */
export const textIn = (bytes: Buffer, offset = 0): string =>
  bytes
    .toString('utf8', offset, offset + 256)
    .split('\0')[0]!
    .trim();
