// An app that adapts its tile, in Node and in C. Its times are made up, so it needs no device.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Bundle, createTiling, lookup, type Tile } from '@tunefarm/bundle';
import { writeBundle } from '../../apps/coordinator/src/bundles/formats/write.ts';
import { openCache } from '../../packages/runner/src/app/cache.ts';
import { run, strictly } from '../bundles/compile.ts';
import { scratchDirectory } from '../support/processes.ts';
import { bundleName } from './releases.ts';

export const adaptedProblem = { width: 8192, height: 64 };

/** Wider than any that the farm tries, so only a saved state can lead to it at once. adapt.c has it too. */
export const fastestTile: Tile = [64, 2];

const timeOf = ([x, y]: Tile) =>
  1 + Math.abs(Math.log2(x / fastestTile[0])) + Math.abs(Math.log2(y / fastestTile[1]));

/** Calls until the search has settled. `first` is the tile that it began with. */
export interface Adapted {
  first: Tile;
  calls: number;
  best: Tile;
}

export function adaptInNode(bundle: Bundle, cacheDirectory: string): Adapted {
  const { device } = bundle.models.find((model) => model.device.api === 'opencl')!;
  const cache = openCache(cacheDirectory, { ...device, extensions: [] }, 'tiles');
  const tiling = createTiling(lookup(bundle, device, 'heat', adaptedProblem), {
    read: (key) => cache.read(key)?.toString(),
    write: (key, text) => cache.write(key, Buffer.from(text)),
  });
  const first = tiling.best;
  let calls = 0;
  for (; !tiling.settled; calls++) {
    const tile = tiling.next();
    tiling.record(tile, timeOf(tile));
  }
  return { first, calls, best: tiling.best };
}

/** Gives a folder with the bundle's header, as this version exports it. */
export async function withHeader<T>(bundle: Bundle, use: (folder: string) => Promise<T>): Promise<T> {
  const scratch = scratchDirectory();
  writeFileSync(join(scratch.path, `${bundleName}.h`), writeBundle(bundle, 'c'));
  return use(scratch.path).finally(scratch.remove);
}

export function adaptInC(bundle: Bundle, source: string, cacheDirectory: string): Promise<Adapted> {
  return withHeader(bundle, async (folder) => {
    await run(folder, 'cc', ['-std=c99', ...strictly, '-I.', source, '-o', 'adapt', '-lm']);
    return JSON.parse(await run(folder, './adapt', [cacheDirectory]));
  });
}
