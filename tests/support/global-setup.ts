// Gives a run of the tests the folder in which `madeOnce` keeps things.
import { mkdirSync, rmSync } from 'node:fs';
import type { TestProject } from 'vitest/node';
import { newCacheFolder } from './made-once.ts';

export default function setup(project: TestProject) {
  const folder = newCacheFolder('run');
  const remove = () => rmSync(folder, { recursive: true, force: true });
  process.env.TUNEFARM_TEST_RUN = folder;
  // In watch mode, the source has changed since.
  project.onTestsRerun(() => {
    remove();
    mkdirSync(folder);
  });
  return remove;
}
