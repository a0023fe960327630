import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import type { Correlation } from '../../winograd/correlation.ts';
import { amplificationOf, byValue, errorEstimate } from '../../winograd/estimates.ts';
import {
  correlationConstraints,
  correlationParameters,
  correlationSizes,
  weightsWorkspace,
} from '../../winograd/fused/correlation-knobs.ts';
import {
  type BlockCounts,
  blockConstraints,
  chainOf,
  cpuBlock,
  groupBlock,
  plainBlock,
} from '../../winograd/fused/knobs.ts';
import { stripsOf } from './source.ts';
import { reusePays, stateCounts } from './strips.ts';

const flags = [false, true];
const edges = ['padded', 'strips'];

const statesOf = ({ weights }: Correlation) => stateCounts(weights.sizes.s).reverse();

export function parameters(correlation: Correlation): Parameter[] {
  return [
    { name: 'STATES', values: statesOf(correlation) },
    ...correlationParameters,
    { name: 'REUSE', values: flags },
    { name: 'EDGES', values: edges },
  ];
}

export function constraints(correlation: Correlation): Constraint[] {
  const { size, weights, flops } = correlation;
  const tile = `(STATES - ${weights.sizes.s - 1})`;
  const tiles = `(${size.batch * size.height} * ceil(${size.width} / ${tile}))`;
  const span = `(${tile} * (2 if REUSE else 1))`;
  return [
    { class: 'algorithm', name: 'pairs fill the block', text: 'not REUSE or M_DIM * M_THR % 2 == 0' },
    {
      class: 'problem',
      name: 'tiles fit the width',
      text: `${span} <= ${size.width} or (STATES == ${statesOf(correlation)[0]} and not REUSE and EDGES == 'padded')`,
    },
    { class: 'problem', name: 'there is an edge', text: `EDGES == 'padded' or ${size.width} % ${span} != 0` },
    ...blockConstraints(correlationSizes(correlation, 'STATES', tiles), flops, defaultConfig(correlation)),
    ...correlationConstraints(correlation, `STATES * ${weights.sizes.r}`),
  ];
}

export function estimates(correlation: Correlation) {
  const { channel, r, s } = correlation.weights.sizes;
  const states = statesOf(correlation);
  // Each kind of strip has transformed weights of its own. Pairs change no kind but the first.
  const matrices = (config: Config) => {
    const kinds = new Map(
      stripsOf(correlation, config).map(({ tile, taps }) => [tile + taps - 1, (r * s) / taps]),
    );
    return [...kinds].reduce((sum, [count, parts]) => sum + count * parts, 0);
  };
  const allMatrices = byValue('STATES', states, (STATES) =>
    byValue('EDGES', edges, (EDGES) => matrices({ STATES, EDGES })),
  );
  return {
    workspace: weightsWorkspace(correlation, allMatrices),
    error: errorEstimate(correlation.problem, {
      amplification: byValue('STATES', states, (count) => amplificationOf(count - s + 1, s, 1)),
      chain: chainOf(`${channel}`, r),
      terms: channel * r * s,
    }),
  };
}

function withBlock(
  { weights, size }: Correlation,
  STATES: number,
  SETUP: boolean,
  blockOf: (counts: BlockCounts) => Config,
): Config {
  const { filter, channel, s } = weights.sizes;
  const row = size.batch * size.height * Math.ceil(size.width / (STATES - s + 1));
  const counts = { row, column: filter, depth: channel, states: STATES, stagesColumns: !SETUP };
  return { STATES, ...blockOf(counts), SETUP, BANKS: 'plain', REUSE: false, EDGES: 'padded' };
}

export function defaultConfig(correlation: Correlation): Config {
  return withBlock(correlation, statesOf(correlation)[0]!, false, plainBlock);
}

/** Of the kernels up to `most` states that fit a row, the one with the fewest products in it. */
function cheapest(correlation: Correlation, most: number): number {
  const { width } = correlation.size;
  const tileOf = (states: number) => states - correlation.weights.sizes.s + 1;
  const products = (states: number) => states * Math.ceil(width / tileOf(states));
  return statesOf(correlation)
    .filter((states, index) => index === 0 || (states <= most && tileOf(states) <= width))
    .reduce((best, states) => (products(states) < products(best) ? states : best));
}

/** 256 items with 8×8 sums each, slices of 8, strips, and pairs by the paper's rule. */
function paperConfig(correlation: Correlation): Config {
  const { s } = correlation.weights.sizes;
  const states = cheapest(correlation, s >= 7 ? 16 : 8);
  const wish = { M_DIM: states === 4 ? 8 : 4, N_DIM: states === 16 ? 4 : 8, M_THR: 8, N_THR: 8, VECTOR: 4 };
  const config = withBlock(correlation, states, false, (counts) =>
    groupBlock(counts, wish, 48 * 1024, states === 16 ? 1 : 2),
  );
  const { width } = correlation.size;
  const [tile, rows] = [states - s + 1, Number(config.M_DIM) * Number(config.M_THR)];
  const REUSE = reusePays(states, s) && 2 * tile <= width && rows % 2 === 0;
  const hasEdge = width > tile && width % (REUSE ? 2 * tile : tile) !== 0;
  const banks = rows <= 4 || config.K_BLK === 1 ? 'plain' : states === 8 ? 'rotated' : 'padded';
  return { ...config, REUSE, EDGES: hasEdge ? 'strips' : 'padded', BANKS: banks };
}

export function presets(correlation: Correlation): Record<string, Config> {
  const wide = cheapest(correlation, correlation.weights.sizes.s >= 5 ? 16 : 8);
  return {
    cpu: withBlock(correlation, wide, true, (counts) => cpuBlock(counts, { M_DIM: 8, N_DIM: 2 }, 64)),
    'cpu-no-workspace': withBlock(correlation, wide, false, (counts) =>
      cpuBlock(counts, { M_DIM: wide === 16 ? 8 : 16 }, 32),
    ),
    paper: paperConfig(correlation),
    phone: withBlock(correlation, cheapest(correlation, 8), false, (counts) => plainBlock(counts, 16 * 1024)),
  };
}
