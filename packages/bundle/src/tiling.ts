// Dynamic tiling, after Afonso, Acosta and Almeida. c/tunefarm_tiling.h does the same in C.
import { sha256 } from './checksum.ts';
import { BundleError } from './errors.ts';
import type { Choice } from './lookup.ts';
import { formatProblem, sizeDistance } from './problems.ts';

/** How many points of the domain one work-item covers, across and down. */
export type Tile = readonly [number, number];

export interface Tiling {
  /** The tile for the next call. While a trial's time is still out, it is the best so far. */
  next(): Tile;
  /** Tells the time of a call, whenever it becomes known. */
  record(tile: Tile, timeMs: number): void;
  readonly best: Tile;
  /** Whether the search has ended. */
  readonly settled: boolean;
}

/** Where the state of one device is kept. `write` must replace the text as a whole or not at all. */
export interface TilingStore {
  read(key: string): string | undefined;
  write(key: string, text: string): void;
}

/** One tile on one problem: a line of the saved state. */
type Row = { problem: string } & Record<'width' | 'height' | 'x' | 'y' | 'samples' | 'leastNs', number>;

const largestTile = 256;
/** One time can be spoilt by the app's other work, so a tile this near the best is timed twice. */
const nearBest = 2;

const digest = (text: string) => sha256(new TextEncoder().encode(text)).slice(0, 16);
const fastest = (rows: Row[]) =>
  rows.reduce<Row | undefined>((a, b) => (a && a.leastNs <= b.leastNs ? a : b), undefined);
const tileOf = (row: Row | undefined): Tile | undefined => row && [row.x, row.y];

/** A line that is damaged is passed over. */
function parseRows(text = ''): Row[] {
  return [...text.matchAll(/^(\w{16})((?: [1-9]\d{0,14}){6})\n/gm)].map(([, problem, numbers]) => {
    const [width = 1, height = 1, x = 1, y = 1, samples = 1, leastNs = 1] = numbers!
      .trim()
      .split(' ')
      .map(Number);
    return { problem: problem!, width, height, x, y, samples, leastNs };
  });
}

const formatRow = (row: Row) =>
  `${[row.problem, row.width, row.height, row.x, row.y, row.samples, row.leastNs].join(' ')}\n`;

function bestOfNearest(rows: Row[], width: number, height: number): Tile | undefined {
  const away = (row: Row) => sizeDistance({ width, height }, row);
  const nearest = rows.reduce<Row | undefined>((a, b) => (a && away(a) <= away(b) ? a : b), undefined);
  return tileOf(fastest(rows.filter(({ problem }) => problem === nearest?.problem)));
}

/** Searches for the best tile on calls that the app makes anyway. The choice's spec must have `tiling: coalesced`. */
export function createTiling(choice: Choice, store?: TilingStore): Tiling {
  const { operation, plan, config } = choice;
  const { domain, local = [] } =
    plan.steps.flatMap((step) => ('repeat' in step ? step.steps : step)).find((launch) => launch.domain) ??
    {};
  if (!domain)
    throw new BundleError('bad-request', `${operation} cannot adapt: its spec lacks "tiling: coalesced".`);
  const [width = 1, height = 1] = domain;
  const key = `${digest([operation, ...plan.programs.map(({ source }) => source)].join('\n'))}.tiles`;
  const problem = digest(formatProblem(choice.problem));
  const saved = parseRows(store?.read(key));
  const rows = saved.filter((row) => row.problem === problem);
  const bundled: Tile = [Number(config.TILE_X ?? 1), Number(config.TILE_Y ?? 1)];
  const start =
    tileOf(fastest(rows)) ?? ((choice.size !== 'tuned' && bestOfNearest(saved, width, height)) || bundled);
  const rowOf = ([x, y]: Tile) => rows.find((row) => row.x === x && row.y === y);
  const best = () => tileOf(fastest(rows)) ?? start;
  let awaited: Tile | undefined;
  let isWarm = false;

  /** The start, no tiling, and then the best tile's neighbours, until none of them is better. */
  function trial(): Tile | undefined {
    const [x, y] = best();
    // Once one group covers a side, a larger tile gives the same launch.
    const mayGrow = (side: number, extent: number, group = 1) =>
      2 * side <= largestTile && side * group < extent;
    const wider = mayGrow(x, width, local[0]) ? 2 * x : 0;
    const taller = mayGrow(y, height, local[1]) ? 2 * y : 0;
    // Both sides at once first: that halves a long climb, and stands out of the noise.
    // Then another shape of the same area, as fast tiles often lie along such a ridge.
    const moves: Tile[] = [
      [x, y],
      [1, 1],
      [wider, taller],
      [wider, y >> 1],
      [x >> 1, taller],
      [wider, y],
      [x, taller],
      [x >> 1, y],
      [x, y >> 1],
    ];
    const tiles = moves.filter((tile) => !tile.includes(0));
    const inDoubt = (row: Row) => row.samples < 2 && row.leastNs <= nearBest * fastest(rows)!.leastNs;
    return tiles.find((tile) => !rowOf(tile)) ?? tiles.find((tile) => inDoubt(rowOf(tile)!));
  }

  return {
    next() {
      if (awaited) return best();
      awaited = trial();
      return awaited ?? best();
    },
    record([x, y], timeMs) {
      if (awaited?.[0] !== x || awaited[1] !== y) return;
      awaited = undefined;
      // A first call pays for cold caches, and says little about its tile.
      const counts = isWarm && timeMs > 0 && timeMs < 1e9;
      isWarm = true;
      if (!counts) return;
      const leastNs = Math.ceil(timeMs * 1e6);
      const row = rowOf([x, y]);
      if (row) Object.assign(row, { samples: row.samples + 1, leastNs: Math.min(row.leastNs, leastNs) });
      else rows.push({ problem, width, height, x, y, samples: 1, leastNs });
      // Read again, since the same kernel may be adapting at other sizes.
      const others = parseRows(store?.read(key)).filter((other) => other.problem !== problem);
      store?.write(key, [...others, ...rows].map(formatRow).join(''));
    },
    get best() {
      return best();
    },
    get settled() {
      return !trial();
    },
  };
}
