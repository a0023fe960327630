import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '@tunefarm/plan';
import { readIfPresent } from './files.ts';

/** Whether KERNEL names a spec file rather than a built-in. */
export function isSpecFile(kernel: string): boolean {
  if (/\.cl$/i.test(kernel)) {
    throw new InputError(
      `${kernel} is a kernel's source, not a spec. "tunefarm init ${kernel}" writes a spec for it.`,
    );
  }
  if (/\.(mgpu|comp|glsl)$/i.test(kernel))
    throw new InputError(`${kernel} is a kernel's source, not a spec. Name it as the "source" of a spec.`);
  if (!/\.(ya?ml|jsonc?)$/i.test(kernel))
    return kernel.length < 1000 && statSync(kernel, { throwIfNoEntry: false })?.isFile() === true;
  if (readIfPresent(kernel) === undefined)
    throw new InputError(`Cannot read ${kernel}: there is no such file.`);
  return true;
}

/** The files around a spec or source, by their paths from its folder. `read` holds those that were asked for. */
export function filesAround(path: string) {
  const read = new Map<string, Uint8Array>();
  function readFile(relativePath: string): Uint8Array | undefined {
    const bytes = readIfPresent(resolve(dirname(path), relativePath));
    if (bytes) read.set(relativePath, bytes);
    return bytes;
  }
  return { entry: path, readFile, read };
}
