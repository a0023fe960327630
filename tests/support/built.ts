import { join } from 'node:path';
import { bundleEntries } from '../../scripts/bundle-entries.mjs';
import { madeOnce } from './made-once.ts';

/** Bundles one entry from the present source, for code that must start it as a process or thread. */
export async function buildEntry(name: 'runner' | 'planner'): Promise<{ path: string; remove(): void }> {
  const { path, remove } = await madeOnce(name, (folder) => bundleEntries([name], folder));
  return { path: join(path, `${name}.mjs`), remove };
}
