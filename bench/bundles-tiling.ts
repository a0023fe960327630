// How many of an app's calls dynamic tiling needs to come within 90% of the best tile's speed.
import { type Bundle, createTiling, lookup, type Tile } from '@tunefarm/bundle';
import { type Launch, median } from '@tunefarm/plan';
import { openDevice } from '../packages/runner/src/app/index.ts';
import type { Device, TileSearch } from '../packages/runner/src/app/types.ts';
import { spread } from './spread.ts';

const sides = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const plates = [500, 777, 1500];
const rounds = 9;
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

/** Tiles that give one and the same launch count as one. */
function launchKey({ choice }: Heat, tile: Tile): string {
  const { domain, local } = choice.plan.steps[0] as Launch;
  return String(tile.map((side, axis) => Math.ceil(domain![axis]! / (side * local![axis]!))));
}

async function timeInterleaved({ call }: Heat, tiles: Tile[]): Promise<number[]> {
  const samples = tiles.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, tile] of tiles.entries())
      samples[index]!.push(await call({ next: () => tile, record() {} }));
  }
  return samples.map(median);
}

/** A tile's speed as a share of the best one's. The best is picked in a pass of its own, or its luck would count. */
async function exhaustiveShares(heat: Heat): Promise<(tile: Tile) => number> {
  const all = sides.flatMap((x) => sides.map((y): Tile => [x, y]));
  const tiles = [...new Map(all.map((tile) => [launchKey(heat, tile), tile])).values()];
  const first = await timeInterleaved(heat, tiles);
  const times = await timeInterleaved(heat, tiles);
  const bestMs = times[first.indexOf(Math.min(...first))]!;
  return (tile) =>
    bestMs / times[tiles.findIndex((each) => launchKey(heat, each) === launchKey(heat, tile))]!;
}

/** `reached` is the number of calls after which its best tile is within 90% for good. */
async function searchOnce(heat: Heat, shareOf: (tile: Tile) => number, start: Tile | null) {
  const config = start ? { TILE_X: start[0], TILE_Y: start[1] } : heat.choice.config;
  const tiling = createTiling({ ...heat.choice, config });
  const history = [shareOf(tiling.best)];
  while (!tiling.settled && history.length <= mostCalls) {
    await heat.call(tiling);
    history.push(shareOf(tiling.best));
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
    const shareOf = await exhaustiveShares(heat);
    for (const [start, tile] of [
      ['bundle', null],
      ['untiled', [1, 1]],
    ] as const) {
      const runs = [];
      for (let search = 0; search < searches; search++) runs.push(await searchOnce(heat, shareOf, tile));
      rows.push({
        plate: `${side}²`,
        start,
        'share at start': shareOf(tile ?? createTiling(heat.choice).best).toFixed(2),
        'calls to 90%': spread(
          runs.map(({ reached }) => reached),
          0,
        ),
        'reached in': `${runs.filter(({ share }) => share >= 0.9).length} of ${searches}`,
        'calls to settle': spread(
          runs.map(({ calls }) => calls),
          0,
        ),
        'share at end': spread(
          runs.map(({ share }) => share),
          2,
        ),
      });
    }
  }
  await device.close();
  console.log(
    `Dynamic tiling of heat against the best of all tiles (medians; target: 90% in about 10 calls)`,
  );
  console.table(rows);
}
