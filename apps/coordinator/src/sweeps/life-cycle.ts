import {
  addSweepWarning,
  closeQueuedBatches,
  extendDeadlinesByPause,
  findSearch,
  findSweep,
  listOpenBatches,
  listSearchStates,
  moveSweep,
  openSearchStates,
  type Queries,
  type SearchRow,
  updateSearch,
  withdrawOpenAsks,
  withSearchLocked,
} from '@tunefarm/db';
import { InputError, type SearchState } from '@tunefarm/plan';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';
import { allotBudget } from '../networks/allot.ts';
import { searchQueue } from '../queues.ts';
import { whyNoWinner, whyStop } from './stopping.ts';

export const isOpen = (search: { state: SearchState }) => openSearchStates.includes(search.state);

/** Needs the search's lock. Open asks stay while a lease may still bring their results. */
export async function endSearch(
  tx: Queries,
  searchId: number,
  state: 'done' | 'failed' | 'cancelled',
  message: string | null,
): Promise<void> {
  await closeQueuedBatches(tx, searchId);
  await updateSearch(tx, searchId, { state, message, finishedAt: new Date() });
}

/** One step of searching → closing → finals, where one is due. Returns the search as it is afterwards. */
async function step(tx: Queries, search: SearchRow): Promise<SearchRow> {
  if (search.state === 'searching') {
    const message = await whyStop(tx, search);
    if (message === null) return search;
    await closeQueuedBatches(tx, search.id);
    await updateSearch(tx, search.id, { state: 'closing', message });
    return step(tx, { ...search, state: 'closing', message });
  }
  if ((await listOpenBatches(tx, search.id)).length > 0) return search;
  await withdrawOpenAsks(tx, search.id);
  if (!isOpen(search)) return search;
  if (search.bestMs === null) {
    await endSearch(tx, search.id, 'failed', await whyNoWinner(tx, search));
    return { ...search, state: 'failed' };
  }
  await updateSearch(tx, search.id, { state: 'finals' });
  return { ...search, state: 'finals' };
}

/**
 * Makes a change to a search under its lock, then moves the search, and its sweep, as far on as they can
 * go. All follows from what is stored, so calling it again after a crash is enough. Null if it was deleted.
 */
export async function changeSearch(
  farm: Farm,
  searchId: number,
  change?: (tx: Queries, search: SearchRow) => Promise<void>,
): Promise<SearchRow | null> {
  const states = await withSearchLocked(farm.db, searchId, async (tx, before) => {
    if (!change) return { before, after: await step(tx, before) };
    await change(tx, before);
    // Read again: a change may store results or end the search, and only SQL knows the new counts and best time.
    return { before, after: await step(tx, (await findSearch(tx, searchId))!) };
  });
  if (!states) return null;
  const { before, after } = states;
  if (!isOpen(after)) {
    await farm.planner.forSearch(searchId).run('forgetStrategy', searchId);
    await farm.queues.drop(searchQueue(searchId));
    await settleSweep(farm, after.sweepId);
  }
  if (after.opening && (after.results >= after.target || after.state !== 'searching')) {
    for (const id of await allotBudget(farm, after)) await changeSearch(farm, id);
  }
  if (after.state !== before.state) farm.changes.announceWork(after.modelId);
  if (change || after.state !== before.state) farm.changes.announceSweep(after.sweepId);
  return after;
}

export function failSearch(farm: Farm, searchId: number, message: string): Promise<SearchRow | null> {
  return changeSearch(farm, searchId, async (tx, search) => {
    if (isOpen(search)) await endSearch(tx, searchId, 'failed', message);
  });
}

/** Ends a sweep whose searches have all ended. It has failed when none of them found a winner. */
export async function settleSweep(farm: Farm, sweepId: number): Promise<void> {
  const searches = await listSearchStates(farm.db, sweepId);
  if (searches.length === 0 || searches.some(isOpen)) return;
  const state = searches.some((search) => search.state === 'done') ? 'done' : 'failed';
  if (!(await moveSweep(farm.db, sweepId, ['running', 'paused'], state))) return;
  farm.log.info({ sweepId, state }, 'sweep ended');
  farm.changes.announceSweep(sweepId);
}

export async function failSweep(farm: Farm, sweepId: number, message: string): Promise<void> {
  await addSweepWarning(farm.db, sweepId, message);
  await moveSweep(farm.db, sweepId, ['running'], 'failed');
  farm.changes.announceSweep(sweepId);
}

export const sweepMoves = {
  pause: { from: ['running'], to: 'paused', past: 'paused' },
  resume: { from: ['paused'], to: 'running', past: 'resumed' },
  cancel: { from: ['running', 'paused'], to: 'cancelled', past: 'cancelled' },
} as const;
export type SweepAction = keyof typeof sweepMoves;

/** Asking for the state that the sweep is in already is no error. */
export async function controlSweep(farm: Farm, id: number, action: SweepAction): Promise<void> {
  const { from, to, past } = sweepMoves[action];
  const sweep = await farm.db.$transaction(async (tx) => {
    if (action === 'resume') await extendDeadlinesByPause(tx, id);
    await moveSweep(tx, id, [...from], to);
    return findSweep(tx, id);
  });
  if (!sweep) throw new NotFoundError(`There is no sweep ${id}.`);
  if (sweep.state !== to)
    throw new InputError(`Sweep ${id} cannot be ${past}: its state is "${sweep.state}".`);
  if (action === 'cancel') {
    for (const search of await listSearchStates(farm.db, id)) {
      await changeSearch(farm, search.id, async (tx, current) => {
        if (isOpen(current)) await endSearch(tx, search.id, 'cancelled', 'The sweep was cancelled.');
      });
    }
  }
  farm.changes.announceWork();
  farm.changes.announceSweep(id);
}
