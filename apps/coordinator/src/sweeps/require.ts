import { findSearch, findSweep, type SearchRow, type SweepRow } from '@tunefarm/db';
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
