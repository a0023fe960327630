import { delimiter } from 'node:path';
import koffi, { type LibraryHandle } from 'koffi';

// Compilers recurse deeply on long expressions, and they run on koffi's stacks. This must precede any load.
try {
  koffi.config({ sync_stack_size: 16 << 20, async_stack_size: 16 << 20, resident_async_pools: 1 });
} catch {
  // An app that runs bundles may have loaded a library already, and then its settings stand.
}

export type Handle = bigint;
export type NativeFunction = ReturnType<LibraryHandle['func']>;
export const pointerBytes = koffi.sizeof('void*');

/** For calls that may never return: the main thread stays free to see that the parent has gone. */
export function callAsync(call: NativeFunction, ...args: unknown[]): Promise<number> {
  return new Promise((resolve, reject) => {
    call.async(...args, (error: unknown, result: number) => (error ? reject(error) : resolve(result)));
  });
}

/** The libraries that the user lists in this variable of the environment. */
export const chosenLibraries = (variable: string): string[] =>
  (process.env[variable] ?? '').split(delimiter).filter(Boolean);
