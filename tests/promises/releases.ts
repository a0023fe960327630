// Each folder in releases/ holds what one release wrote, and what it read back. None is ever edited.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const releasesFolder = join(import.meta.dirname, 'releases');

export function openRelease(folder: string) {
  const path = (...names: string[]) => join(folder, ...names);
  const text = (name: string) => readFileSync(path(name), 'utf8');
  return { path, text, json: (name: string) => JSON.parse(text(name)) };
}
export type Release = ReturnType<typeof openRelease>;

export function listReleases(): [version: string, release: Release][] {
  const folders = readdirSync(releasesFolder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return folders.map(({ name }) => [name, openRelease(join(releasesFolder, name))]);
}

/** The name that the example apps expect. */
export const bundleName = 'example-kernels';

/** Stands in for the secret of the stored token with this name. It opens no real farm. */
export const secretOf = (tokenName: string) => `tf_public-example-${tokenName}`;
