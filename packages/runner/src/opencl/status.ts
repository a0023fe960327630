import { callAsync, type Handle } from '../ffi.ts';
import type { Call, OpenCl } from './bindings.ts';
import { DriverError } from './errors.ts';

export function check(call: string, code: number): void {
  if (code !== 0) throw new DriverError(call, code);
}

export function invoke(cl: OpenCl, call: Call, ...args: unknown[]): void {
  check(call, cl[call](...args));
}

export async function invokeAsync(cl: OpenCl, call: Call, ...args: unknown[]): Promise<void> {
  check(call, await callAsync(cl[call], ...args));
}

export function create(cl: OpenCl, call: Call, ...args: unknown[]): Handle {
  const code = [0];
  const handle: Handle = cl[call](...args, code);
  check(call, code[0]!);
  return handle;
}

/** For the clGet...Info calls. */
export function queryBytes(cl: OpenCl, call: Call, ...args: unknown[]): Buffer {
  const size = [0];
  invoke(cl, call, ...args, 0, null, size);
  const bytes = Buffer.alloc(Number(size[0]));
  if (bytes.length > 0) invoke(cl, call, ...args, bytes.length, bytes, null);
  return bytes;
}

export function queryText(cl: OpenCl, call: Call, ...args: unknown[]): string {
  return queryBytes(cl, call, ...args)
    .toString()
    .replaceAll('\0', '')
    .trim();
}

/** An unsigned integer of 32 or 64 bits. */
export function queryNumber(cl: OpenCl, call: Call, ...args: unknown[]): number {
  const bytes = Buffer.alloc(8);
  invoke(cl, call, ...args, bytes.length, bytes, null);
  return Number(bytes.readBigUInt64LE());
}
