// Loads the specs and networks that a page shows.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readNetworkFile, readSpec } from '@tunefarm/formats';
import { checkSpec, completeLayers, specOperation } from '@tunefarm/kernels';
import { parse } from 'yaml';
import { root } from '../../scripts/workspace.mjs';
import type { Block, Page } from './pages.ts';

const examples = join(root, 'examples');
const exampleFiles = readdirSync(examples, { recursive: true, encoding: 'utf8' });

/** A source is one that the page shows, or else one of the examples'. */
function readSource({ blocks }: Page, name: string): Uint8Array | undefined {
  const shown = blocks.find(({ file }) => file === name);
  if (shown) return Buffer.from(shown.text);
  const example = exampleFiles.find((path) => basename(path) === name);
  return example === undefined ? undefined : readFileSync(join(examples, example));
}

/** Throws what is wrong with it. A block that is neither a whole spec nor a network need only be well formed. */
export function loadBlock(page: Page, { language, file = `example.${language}`, text }: Block): void {
  const keys = Object.keys(parse(text));
  const bytes = Buffer.from(text);
  if (keys.includes('layers')) {
    completeLayers(readNetworkFile(file, bytes)!);
  } else if (['source', 'taps', 'stages'].some((key) => keys.includes(key))) {
    const { spec } = readSpec(file, (name) => (name === file ? bytes : readSource(page, name)));
    for (const problem of specOperation(spec).defaultProblems) checkSpec(spec, problem);
  }
}
