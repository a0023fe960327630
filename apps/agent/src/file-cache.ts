import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { hashSchema } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';

export type ReadFile = (hash: string) => Promise<Uint8Array>;

/** Keeps downloads on disk by content hash. The least recently used go when it grows past `maxBytes`. */
export function createFileCache(directory: string, download: ReadFile, maxBytes = 2 ** 30): ReadFile {
  const underWay = new Map<string, Promise<Uint8Array>>();
  let bytesSincePrune = maxBytes;

  async function load(hash: string): Promise<Uint8Array> {
    const path = join(directory, hashSchema.parse(hash));
    const cached = await readFile(path).catch(() => null);
    if (cached && hashBytes(cached) === hash) {
      await utimes(path, new Date(), new Date()).catch(() => {});
      return cached;
    }
    const bytes = await download(hash);
    if (hashBytes(bytes) !== hash) throw new Error(`The file ${hash} arrived damaged.`);
    // A full or read-only disk costs a download next time, not a trial.
    await keep(path, bytes).catch(() => {});
    return bytes;
  }

  async function keep(path: string, bytes: Uint8Array): Promise<void> {
    await mkdir(directory, { recursive: true });
    const draft = `${path}.${randomUUID()}`;
    await writeFile(draft, bytes);
    await rename(draft, path);
    bytesSincePrune += bytes.length;
    if (bytesSincePrune < maxBytes / 10) return;
    bytesSincePrune = 0;
    await prune(directory, maxBytes);
  }

  return (hash) => {
    if (!underWay.has(hash))
      underWay.set(
        hash,
        load(hash).finally(() => underWay.delete(hash)),
      );
    return underWay.get(hash)!;
  };
}

async function prune(directory: string, maxBytes: number): Promise<void> {
  const paths = (await readdir(directory)).map((name) => join(directory, name));
  const files = await Promise.all(paths.map(async (path) => ({ path, ...(await stat(path)) })));
  let total = 0;
  for (const { path, size } of files.sort((a, b) => b.mtimeMs - a.mtimeMs)) {
    total += size;
    if (total > maxBytes) await rm(path, { force: true });
  }
}
