import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/workspace.mjs';

/** Under node_modules, so that a bundle in it finds koffi. */
export function newCacheFolder(name: string): string {
  const cache = join(root, 'node_modules', '.cache', 'tunefarm');
  mkdirSync(cache, { recursive: true });
  return mkdtempSync(join(cache, `${name}-`));
}

/** Benchmarks use these modules too, outside any run of the tests. */
export const isTestRun = () => process.env.TUNEFARM_TEST_RUN !== undefined;

/** A folder that `fill` has filled. All files of a test run share it, so they must only read it. */
export async function madeOnce(
  name: string,
  fill: (folder: string) => Promise<unknown>,
): Promise<{ path: string; remove(): void }> {
  const shared = isTestRun() ? { path: join(process.env.TUNEFARM_TEST_RUN!, name), remove() {} } : null;
  if (shared && existsSync(shared.path)) return shared;
  const draft = newCacheFolder(name);
  const remove = () => rmSync(draft, { recursive: true, force: true });
  try {
    await fill(draft);
    if (!shared) return { path: draft, remove };
    renameSync(draft, shared.path);
  } catch (error) {
    remove();
    // Unless another worker made it meanwhile.
    if (!shared || !existsSync(shared.path)) throw error;
  }
  return shared;
}
