// The family that docs/adding-a-family.md shows, loaded from the page's own text.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Family } from '@tunefarm/kernels';
import { root } from '../../scripts/workspace.mjs';
import { readPage } from './pages.ts';

/** Its files go to `folder`, so that the checkout stays as it is, and import their neighbours from there. */
export async function loadExampleFamily(folder: string): Promise<Family> {
  mkdirSync(folder);
  for (const { file, text } of readPage('docs/adding-a-family.md').blocks) {
    if (!file) continue;
    const moved = text.replace(/(?<=from ')\.\.[^']+/g, (path) => join(root, dirname(file), path));
    writeFileSync(join(folder, basename(file)), moved);
  }
  return (await import(join(folder, 'index.ts'))).strip;
}
