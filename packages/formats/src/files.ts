import { posix } from 'node:path';
import { LocatedError } from '@tunefarm/plan';
import { decodeText } from './text.ts';

/**
 * Undefined when there is no such file. The path is normalised, with forward slashes, and relative to the
 * directory of the entry: it may start with ../, and is absolute only where the user wrote it so.
 */
export type ReadFile = (path: string) => Uint8Array | undefined;

export function joinPath(directory: string, written: string): string {
  const path = written.replaceAll('\\', '/');
  return /^(\/|[A-Za-z]:\/)/.test(path) ? posix.normalize(path) : posix.join(directory, path);
}

export function baseName(path: string): string {
  return posix.basename(joinPath('.', path));
}

/** A path as the user would open it from where they named the entry. */
export function shownPath(entry: string, path: string): string {
  return joinPath(posix.dirname(joinPath('.', entry)), path);
}

/** An accent is one code point in most editors, and two in a file's name from macOS. */
export function findFile(readFile: ReadFile, path: string): Uint8Array | undefined {
  for (const spelling of new Set([path, path.normalize('NFC'), path.normalize('NFD')])) {
    const bytes = readFile(spelling);
    if (bytes) return bytes;
  }
  return undefined;
}

export function checkFileSize(bytes: Uint8Array, mostBytes: number, at: string, what: string): void {
  if (bytes.length <= mostBytes) return;
  throw new LocatedError(
    at,
    `${what} is too large: it has ${bytes.length} bytes, and the limit is ${mostBytes / 2 ** 20} MiB.`,
  );
}

export function textOf(bytes: Uint8Array, mostBytes: number, at: string, what: string): string {
  checkFileSize(bytes, mostBytes, at, what);
  const text = decodeText(bytes);
  if (text.includes('\0')) throw new LocatedError(at, `${what} is not a text file.`);
  return text;
}

/** A file's name, without its folder and its extension. */
export function stemOf(path: string): string {
  return baseName(path).replace(/(.)\.\w+$/, '$1');
}
