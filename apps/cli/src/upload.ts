import type { Connection } from '@tunefarm/agent';
import { hashBytes } from '@tunefarm/plan/hash';
import type { filesAround } from './kernel-argument.ts';

export type SpecFiles = ReturnType<typeof filesAround>;

/** Sends those that the farm lacks. */
export async function uploadFiles(farm: Connection, contents: Uint8Array[]): Promise<void> {
  const files = new Map(contents.map((bytes) => [hashBytes(bytes), bytes]));
  for (const hash of await farm.call((api) => api.files.missing.mutate({ hashes: [...files.keys()] }))) {
    await farm.request(`/files/${hash}`, {
      method: 'PUT',
      headers: { 'content-type': 'application/octet-stream' },
      body: files.get(hash)!,
    });
  }
}

/** Returns what a sweep takes as its kernel. */
export async function uploadSpec(farm: Connection, { entry, read }: SpecFiles) {
  await uploadFiles(farm, [...read.values()]);
  return { entry, files: Object.fromEntries([...read].map(([path, bytes]) => [path, hashBytes(bytes)])) };
}
