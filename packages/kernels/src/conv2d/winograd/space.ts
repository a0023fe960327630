import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import type { Correlation } from '../../winograd/correlation.ts';
import { amplificationOf, byValue, errorEstimate } from '../../winograd/estimates.ts';
import { numbered } from '../../winograd/fit.ts';
import { squareGrid, tileCount } from '../../winograd/grid.ts';
import { widestVector } from '../../winograd/lanes.ts';
import { fewerTiles, squareExpressions, tileSides, tilesByCost } from '../../winograd/square.ts';
import {
  cpuConfig,
  desktopConfig,
  type ProductCounts,
  type ProductSizes,
  phoneConfig,
  plainConfig,
  stagedConstraints,
  stagedParameters,
  stagedWorkspace,
} from '../../winograd/staged/knobs.ts';
import { roundUp } from '../../writer/sizes.ts';

/** The tiles go through the three steps in so many parts, which share the workspace and may stay in cache. */
const chunkCounts = [1, 2, 4, 8, 16, 32];
/** Fewer would read the transformed weights again for too little work. */
const fewestTilesPerChunk = 48;

export function parameters({ problem, pool }: Correlation): Parameter[] {
  return [...stagedParameters(tileSides(problem, pool)), { name: 'CHUNKS', values: chunkCounts }];
}

/** Where the batch is the fastest axis, vectors run along it, and tiles are the product's columns. Else 1. */
export function imagesPerVector({ problem }: Correlation): number {
  const width = widestVector(16, problem.batch);
  return problem.layout === 'CHWN' && width >= 4 ? width : 1;
}

/** The product for one chunk. */
export function productCounts(correlation: Correlation, tile: number, chunks: number) {
  const { filter, channel } = correlation.weights.sizes;
  const images = imagesPerVector(correlation);
  const tiles = roundUp(Math.ceil(tileCount(squareGrid(correlation.size, tile)) / chunks), images);
  const sides = images > 1 ? { row: filter, column: tiles } : { row: tiles, column: filter };
  const mostLanes = images > 1 ? images : Math.max(widestVector(16, filter), widestVector(16, channel));
  return { tile, tiles, ...sides, steps: channel, mostLanes };
}

function productSizes(correlation: Correlation): ProductSizes {
  const { filter, channel } = correlation.weights.sizes;
  const { states, tiles } = squareExpressions(correlation.problem, correlation.size);
  const images = imagesPerVector(correlation);
  const sides =
    images > 1
      ? { row: `${filter}`, column: `(${images} * ceil(${tiles} / CHUNKS / ${images}))` }
      : { row: `ceil(${tiles} / CHUNKS)`, column: `${filter}` };
  return { ...sides, steps: `${channel}`, states };
}

export function constraints(correlation: Correlation): Constraint[] {
  const { problem, size, pool, flops } = correlation;
  const { tiles } = squareExpressions(problem, size);
  return [
    fewerTiles(tileSides(problem, pool), size),
    {
      class: 'problem',
      name: 'chunks are large',
      text: `CHUNKS == 1 or ${fewestTilesPerChunk} * CHUNKS <= ${tiles}`,
    },
    ...stagedConstraints(productSizes(correlation), productCounts(correlation, 2, 1).mostLanes, flops),
  ];
}

export function estimates(correlation: Correlation) {
  const { problem, pool, weights } = correlation;
  const { channel, r, s } = weights.sizes;
  return {
    workspace: stagedWorkspace(productSizes(correlation)),
    error: errorEstimate(problem, {
      amplification: byValue('TILE', tileSides(problem, pool), (tile) => amplificationOf(tile, s, 2)),
      chain: `${channel}`,
      terms: channel * r * s,
    }),
  };
}

/** With the fewest chunks whose transformed inputs and sums take no more than `bytes`. */
function inChunks(
  correlation: Correlation,
  tile: number,
  bytes: number,
  configOf: (counts: ProductCounts) => Config,
): Config {
  const { filter, channel, s } = correlation.weights.sizes;
  const { tiles } = productCounts(correlation, tile, 1);
  const whole = 4 * (tile + s - 1) ** 2 * tiles * (channel + filter);
  const allowed = chunkCounts.filter((chunks) => chunks === 1 || fewestTilesPerChunk * chunks <= tiles);
  const CHUNKS = allowed.find((chunks) => whole <= bytes * chunks) ?? allowed.at(-1)!;
  return { ...configOf(productCounts(correlation, tile, CHUNKS)), CHUNKS };
}

const mebibyte = 2 ** 20;

export function defaultConfig(correlation: Correlation): Config {
  const { problem, pool } = correlation;
  return inChunks(correlation, tileSides(problem, pool)[0]!, 128 * mebibyte, plainConfig);
}

export function presets(correlation: Correlation): Record<string, Config> {
  const { problem, size, pool } = correlation;
  // Reading a transformed weight takes as long as so many products. With few tiles, a small tile wins.
  const ranked = (productsPerWeight: number) =>
    tilesByCost(problem, size, pool, (states, tiles) => states * (tiles + productsPerWeight));
  // Each chunk reads all transformed weights, so it should not be smaller than they are.
  const { filter, channel, s } = correlation.weights.sizes;
  const cacheBytes = (tile: number) => Math.max(12 * mebibyte, 8 * (tile + s - 1) ** 2 * filter * channel);
  const onCpu = ranked(10)
    .slice(0, 2)
    .map((tile) => inChunks(correlation, tile, cacheBytes(tile), cpuConfig));
  return {
    ...numbered('cpu', onCpu),
    desktop: inChunks(correlation, ranked(50)[0]!, 512 * mebibyte, (counts) =>
      desktopConfig(problem, counts),
    ),
    phone: inChunks(correlation, Math.min(...ranked(50).slice(0, 3)), 32 * mebibyte, (counts) =>
      phoneConfig(problem, counts),
    ),
  };
}
