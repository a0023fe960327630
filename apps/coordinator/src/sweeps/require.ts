import {
  findNetwork,
  findSearch,
  findSweep,
  type NetworkRow,
  type SearchRow,
  type SweepRow,
} from '@tunefarm/db';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';

export async function requireSweep(farm: Farm, id: number): Promise<SweepRow> {
  const sweep = await findSweep(farm.db, id);
  if (!sweep || sweep.settings.purpose === 'probes') throw new NotFoundError(`There is no sweep ${id}.`);
  return sweep;
}

export async function requireSearch(farm: Farm, id: number): Promise<SearchRow> {
  const search = await findSearch(farm.db, id);
  if (!search) throw new NotFoundError(`There is no search ${id}.`);
  return search;
}

export async function requireNetwork(farm: Farm, id: number): Promise<NetworkRow> {
  const network = await findNetwork(farm.db, id);
  if (!network) throw new NotFoundError(`There is no network ${id}.`);
  return network;
}
