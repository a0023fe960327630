import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundleEntries, root } from '../../scripts/bundle-entries.mjs';

/** Bundles one entry from the present source, for code that must start it as a process or thread. */
export async function buildEntry(name: 'runner' | 'planner'): Promise<{ path: string; remove(): void }> {
  // Under node_modules, so that the bundle finds koffi.
  const cache = join(root, 'node_modules', '.cache', 'tunefarm');
  mkdirSync(cache, { recursive: true });
  const directory = mkdtempSync(join(cache, `${name}-`));
  await bundleEntries([name], directory);
  return {
    path: join(directory, `${name}.mjs`),
    remove: () => rmSync(directory, { recursive: true, force: true }),
  };
}
