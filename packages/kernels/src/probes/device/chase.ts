// One item follows a chain of indices, so that each load waits for the one before and shows its latency.
import type { DeviceInfo, Plan } from '@tunefarm/plan';
import type { Memory } from '../../writer/dialect.ts';
import { planOf } from '../plans.ts';

export type Path = 'buffer' | 'texture';

/** All in bytes. With an `offset`, each visit to a node goes there first, and then to the node's start. */
export interface Chain {
  range: number;
  spacing: number;
  offset: number;
}

const access = {
  buffer: {
    written: '__global int* chain',
    read: '__global const uint* chain',
    store: (at: string, value: string) => `chain[${at}] = ${value};`,
    load: 'chain[at]',
  },
  texture: {
    written: '__write_only image1d_t chain',
    read: '__read_only image1d_t chain',
    store: (at: string, value: string) => `write_imagei(chain, ${at}, (int4)(${value}));`,
    load: 'read_imagei(chain, (int)at).x',
  },
};

// A prefetcher would follow a fixed stride. This generator visits every number up to `mask` once in a cycle,
// and still does so when those that are too large are passed over.
function sourceFor(path: Path): string {
  const { written, read, store, load } = access[path];
  return `__kernel void link_nodes(${written}, int nodes, int mask, int spacing, int offset) {
  for (int node = get_global_id(0); node < nodes; node += get_global_size(0)) {
    uint next = node;
    do next = (next * 1664525u + 1013904223u) & mask; while (next >= nodes);
    if (offset > 0) ${store('node * spacing + offset', 'node * spacing')}
    ${store('node * spacing', '(int)next * spacing + offset')}
  }
}
__kernel void chase(${read}, __global int* last, int hops) {
  uint at = 0;
  for (int hop = 0; hop < hops; hop++) at = ${load};
  *last = at;
}`;
}

/** Enough for the first, cold round of a small chain not to count. A GPU's hop takes far longer. */
export function hopsFor({ type }: DeviceInfo, { range, spacing }: Chain): number {
  if (type === 'cpu') return range <= 2 ** 21 ? 2 ** 20 : 2 ** 19;
  return Math.min(2 ** 18, Math.max(2 ** 14, Math.ceil((8 * range) / spacing)));
}

export function chasePlan(path: Path, { range, spacing, offset }: Chain, hops: number): Plan {
  const ints = { name: 'chain', role: 'scratch', type: 'int' } as const;
  const chain: Memory =
    path === 'buffer' ? { ...ints, length: range / 4 } : { ...ints, channels: 1, size: [range / 4] };
  const last: Memory = { name: 'last', role: 'output', type: 'int', length: 1 };
  const nodes = range / spacing;
  const mask = 2 ** Math.ceil(Math.log2(nodes)) - 1;
  return planOf(sourceFor(path), { kernel: 'chase', groups: 1, items: 1, arguments: [chain, last, hops] }, [
    { kernel: 'link_nodes', groups: 64, items: 1, arguments: [chain, nodes, mask, spacing / 4, offset / 4] },
  ]);
}
