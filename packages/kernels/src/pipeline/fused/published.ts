// The figures of Ben Cheikh et al.
import type { DeviceInfo } from '@tunefarm/plan';
import { gtx980 } from '../../stencil/hexagonal/published.ts';
import type { Halo } from '../graph.ts';
import type { Machine } from './cost-model.ts';

const warp = 32;
const localLatency = 16;

/** Operations are per cycle, latencies in cycles, and bandwidths in GB/s. The Ti models are other chips. */
const gpus = [
  {
    name: /\bGTX 590$/i,
    holds: { units: 16, mostItems: 1536, mostGroups: 8, localBytes: 48 * 1024, hidingItems: 24 * warp },
    speeds: { arithmetic: 32, special: 4, globalLatency: 600, global: 164, local: 1476 },
  },
  {
    name: /\bGTX 780$/i,
    holds: { units: 12, mostItems: 2048, mostGroups: 16, localBytes: 48 * 1024, hidingItems: 44 * warp },
    speeds: { arithmetic: 192, special: 32, globalLatency: 300, global: 288, local: 2592 },
  },
  {
    name: /\bGTX 750$/i,
    // The paper says what hides latency only for the two before it.
    holds: { units: 4, mostItems: 2048, mostGroups: 32, localBytes: 64 * 1024, hidingItems: 44 * warp },
    speeds: { arithmetic: 128, special: 32, globalLatency: 300, global: 224, local: 2016 },
  },
];

/** The paper has no cost for a barrier or a launch, so those of the GTX 980 stand in. */
export function publishedMachine({ name, clockMHz }: DeviceInfo): Machine | undefined {
  const gpu = gpus.find((each) => each.name.test(name.trim()));
  if (!gpu) return undefined;
  const { holds, speeds } = gpu;
  const cycle = 1e-6 / (clockMHz || 1000);
  const access = (cycles: number, gbPerSecond: number) => ({
    latency: cycles * cycle,
    each: 4 / (gbPerSecond * 1e9 * warp),
  });
  // An operation's latency is as long as the items that hide it take to issue one each.
  const latency = (holds.hidingItems / speeds.arithmetic) * cycle;
  return {
    ...holds,
    launch: gtx980.launch,
    rates: {
      global: access(speeds.globalLatency, speeds.global),
      local: access(localLatency, speeds.local),
      arithmetic: { latency, each: cycle / speeds.arithmetic },
      special: { latency, each: cycle / speeds.special },
      barrier: { latency: 0, each: gtx980.barrier },
    },
  };
}

/** What a request takes whose items touch neighbouring floats. */
export const coalesced = 4;

type Row = [width: number, load: number, store: number];

/** Transactions for each request to global memory, by the window's shape and the group's width. */
const transactions: Record<'horizontal' | 'vertical' | 'square', Row[]> = {
  horizontal: [
    [8, 5.72, 8],
    [16, 4.83, 4],
    [32, 4.35, 4.42],
    [64, 4, 4],
    [128, 4.29, 4],
  ],
  vertical: [
    [4, 7.7, 8],
    [8, 4, 8],
    [16, 4, 4],
    [32, 4, 4],
    [64, 4, 4],
  ],
  square: [
    [8, 4.79, 8],
    [16, 4.34, 4],
    [32, 4.16, 4],
    [64, 4.51, 4],
  ],
};

/** A width that the table lacks takes the nearest below it, or else the first. */
export function transactionsOf([x, y]: Halo, width: number) {
  const shape = x === 0 ? 'vertical' : y === 0 ? 'horizontal' : 'square';
  const [, load, store] =
    transactions[shape].findLast(([listed]) => listed <= width) ?? transactions[shape][0]!;
  return { load, store, local: shape === 'horizontal' && (width === 8 || width === 16) ? 2 : 1 };
}
