// Not crypto.subtle, which a page on plain HTTP does not have.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { client, request } from '../api/client.ts';

/** Each file's hash, by its path. */
export type Uploads = Record<string, string>;

const mostFiles = 500;

export const isSpecPath = (path: string) => /\.(ya?ml|jsonc?)$/i.test(path);

const pathOf = (file: File) => file.webkitRelativePath || file.name;

/** Sends the files that the farm lacks. Those in hidden folders, such as .git, are left out. */
export async function uploadFiles(chosen: File[]): Promise<Uploads> {
  const files = chosen.filter((file) => !/(^|\/)(\.|node_modules\/)/.test(pathOf(file)));
  if (files.length > mostFiles)
    throw new Error(
      `That is ${files.length} files. Choose the spec and the files that it names, up to ${mostFiles}.`,
    );
  const hashes: string[] = [];
  for (const file of files) hashes.push(bytesToHex(sha256(new Uint8Array(await file.arrayBuffer()))));
  for (const hash of new Set(await client.files.missing.mutate({ hashes }))) {
    const headers = { 'content-type': 'application/octet-stream' };
    await request(`/files/${hash}`, { method: 'PUT', headers, body: files[hashes.indexOf(hash)] });
  }
  return Object.fromEntries(files.map((file, index) => [pathOf(file), hashes[index]!]));
}

/** A spec names its files by their paths from its own folder. */
export function kernelFrom(uploads: Uploads, specPath: string) {
  const folder = specPath.split('/').slice(0, -1);
  function fromSpec(path: string): string {
    const parts = path.split('/');
    let shared = 0;
    while (shared < folder.length && folder[shared] === parts[shared]) shared++;
    return [...folder.slice(shared).map(() => '..'), ...parts.slice(shared)].join('/');
  }
  return {
    entry: fromSpec(specPath),
    files: Object.fromEntries(Object.entries(uploads).map(([path, hash]) => [fromSpec(path), hash])),
  };
}
