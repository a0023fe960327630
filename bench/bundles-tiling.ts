// How many of an app's calls dynamic tiling needs to come within 90% of the best tile's speed.
import { type Bundle, createTiling, lookup, type Tile, type TilingStore } from '@tunefarm/bundle';
import { median } from '@tunefarm/plan';
import { openDevice } from '../packages/runner/src/app/index.ts';
import type { Device, TileSearch } from '../packages/runner/src/app/types.ts';

const sides = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const tiles = sides.flatMap((x) => sides.map((y): Tile => [x, y]));
const plates = [500, 777, 1500];
const rounds = 7;
const searches = 9;
const mostCalls = 60;

async function prepareHeat(device: Device, bundle: Bundle, side: number) {
  const choice = lookup(bundle, device.info, 'heat', { width: side, height: side });
  let search: TileSearch;
  const kernel = await device.prepare(choice.plan, {
    next: () => search.next(),
    record: (tile, ms) => search.record(tile, ms),
  });
  kernel.write({ plate: new Float32Array(side * side).fill(1) });
  async function call(by: TileSearch): Promise<number> {
    search = by;
    return (await kernel.run())!;
  }
  return { choice, call };
}
type Heat = Awaited<ReturnType<typeof prepareHeat>>;

/** Each tile's speed as a share of the best one's, from interleaved rounds. */
async function exhaustiveShares({ call }: Heat): Promise<Map<string, number>> {
  const samples = tiles.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, tile] of tiles.entries())
      samples[index]!.push(await call({ next: () => tile, record() {} }));
  }
  const times = samples.map(median);
  return new Map(tiles.map((tile, index) => [String(tile), Math.min(...times) / times[index]!]));
}

/** `reached` is the number of calls after which its best tile is within 90% for good. */
async function searchOnce(heat: Heat, shares: Map<string, number>, start: Tile | null, store?: TilingStore) {
  const config = start ? { TILE_X: start[0], TILE_Y: start[1] } : heat.choice.config;
  const tiling = createTiling({ ...heat.choice, config }, store);
  const history = [shares.get(String(tiling.best))!];
  while (!tiling.settled && history.length <= mostCalls) {
    await heat.call(tiling);
    history.push(shares.get(String(tiling.best))!);
  }
  const share = history.at(-1)!;
  const reached = share < 0.9 ? Number.POSITIVE_INFINITY : history.findLastIndex((each) => each < 0.9) + 1;
  return { reached, calls: history.length - 1, share };
}

export async function benchTiling(bundle: Bundle): Promise<void> {
  const device = openDevice({ cacheDirectory: null });
  const rows = [];
  for (const side of plates) {
    const heat = await prepareHeat(device, bundle, side);
    const shares = await exhaustiveShares(heat);
    for (const [start, tile] of [
      ['bundle', null],
      ['untiled', [1, 1]],
    ] as const) {
      const runs = [];
      for (let search = 0; search < searches; search++) runs.push(await searchOnce(heat, shares, tile));
      rows.push({
        plate: `${side}²`,
        start,
        'share at start': shares.get(String(tile ?? createTiling(heat.choice).best))!.toFixed(2),
        'calls to 90%': median(runs.map(({ reached }) => reached)),
        'reached in': `${runs.filter(({ share }) => share >= 0.9).length} of ${searches}`,
        'calls to settle': median(runs.map(({ calls }) => calls)),
        'share at end': median(runs.map(({ share }) => share)).toFixed(2),
      });
    }
  }
  await device.close();
  console.log(
    `Dynamic tiling of heat against the best of ${tiles.length} tiles (medians; target: 90% in about 10 calls)`,
  );
  console.table(rows);
}
