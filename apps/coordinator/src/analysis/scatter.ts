import { listPeers, type Pairing, type Pool, pairTimes } from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { parametersOf, requireSearch } from './view.ts';

interface Side {
  searchId: number;
  family: string;
}

const sampleSize = 2000;
const nothing: Pairing = { count: 0, pearson: null, spearman: null, pairs: [] };

/** Other sweeps of the same kernel and problem on the same device model add their trials. */
async function openSide(farm: Farm, { searchId, family }: Side) {
  const search = await requireSearch(farm, searchId);
  const peers = (await listPeers(farm.db, search)).filter(({ modelId }) => modelId === search.modelId);
  const pool: Pool = { searchIds: peers.map(({ id }) => id), family };
  return { pool, parameters: parametersOf(search, family) };
}

/**
 * The same configs on two sides. Two kernels are matched by the parameters that they share, and each
 * side's time is the best over its other parameters.
 */
export async function scatter(farm: Farm, sides: { a: Side; b: Side }) {
  const [a, b] = await Promise.all([openSide(farm, sides.a), openSide(farm, sides.b)]);
  if (a.pool.searchIds.includes(sides.b.searchId)) {
    // With one pool on both sides, every config would be compared with itself.
    a.pool.searchIds = [sides.a.searchId];
    b.pool.searchIds = [sides.b.searchId];
  }
  const names = a.parameters
    .filter(({ name, values }) => {
      const others = new Set(b.parameters.find((other) => other.name === name)?.values);
      return values.some((value) => others.has(value));
    })
    .map(({ name }) => name);
  return {
    names,
    ...(names.length > 0 ? await pairTimes(farm.db, a.pool, b.pool, names, sampleSize) : nothing),
  };
}
