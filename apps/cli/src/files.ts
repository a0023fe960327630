import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { InputError, messageOf } from '@tunefarm/plan';

const maxInputBytes = 2 ** 30;

/** Undefined when there is no such file. */
export function readIfPresent(path: string): Uint8Array | undefined {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return undefined;
    // A device or a pipe might never end.
    if (!stats.isFile()) throw new Error('it is not a regular file');
    if (stats.size > maxInputBytes) throw new Error('it is larger than the limit of 1 GiB');
    return readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
    throw new InputError(
      `Cannot read ${path}: ${code === 'EACCES' ? 'permission denied' : messageOf(error)}.`,
    );
  }
}

export function readInput(path: string): Uint8Array {
  const bytes = readIfPresent(path);
  if (!bytes) throw new InputError(`Cannot read ${path}: there is no such file.`);
  return bytes;
}

/** A reader sees the old file or the new one, never a part, even when we are killed. */
export function writeWhole(path: string, content: string | Uint8Array, mode?: number): void {
  const draft = `${path}.${process.pid}.new`;
  try {
    writeFileSync(draft, content, { mode, flush: true });
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new InputError(`Cannot write ${path}: ${messageOf(error).replace(/, \w+ '.*/, '')}.`);
  }
}
