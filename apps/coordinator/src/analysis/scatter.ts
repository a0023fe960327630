import { listPeers, type Pairing, type Pool, pairTimes } from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { requireSearch } from '../sweeps/require.ts';
import { parametersOf } from './view.ts';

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
  return { searchId, family, peerIds: peers.map(({ id }) => id), parameters: parametersOf(search, family) };
}

/**
 * The same configs on two sides. Two kernels are matched by the parameters that they share, and each
 * side's time is the best over its other parameters.
 */
export async function scatter(farm: Farm, sides: { a: Side; b: Side }) {
  const [a, b] = await Promise.all([openSide(farm, sides.a), openSide(farm, sides.b)]);
  const names = a.parameters
    .filter(({ name, values }) => {
      const others = new Set(b.parameters.find((other) => other.name === name)?.values);
      return values.some((value) => others.has(value));
    })
    .map(({ name }) => name);
  if (names.length === 0) return { names, ...nothing };

  // With one pool on both sides, every config would be compared with itself.
  const arePeers = a.peerIds.includes(b.searchId);
  const poolOf = ({ searchId, peerIds, family, parameters }: typeof a): Pool => ({
    searchIds: arePeers ? [searchId] : peerIds,
    family,
    ignored: parameters.map(({ name }) => name).filter((name) => !names.includes(name)),
  });
  return { names, ...(await pairTimes(farm.db, poolOf(a), poolOf(b), sampleSize)) };
}
