// When a search's strategy is asked: once for all the devices that wait, and ahead of them where that loses nothing.
import type { BatchRow, Claim } from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { askForBatches, blindBatch } from '../sweeps/ask.ts';

/** Devices that wait for the same ask. */
interface Party {
  size: number;
  answer: Promise<boolean>;
}

/** More would keep the first of them waiting for too long. */
const mostInParty = 16;
/** Nearer to the end, a batch's size should go by the devices that are there when it is wanted. */
const leastBatchesLeft = 10;

const partiesOfFarm = new WeakMap<Farm, Map<number, Party>>();

/** Devices that come while an ask is under way share the next one. False when there is nothing left to ask for. */
export function askTogether(farm: Farm, searchId: number): Promise<boolean> {
  const parties = partiesOfFarm.get(farm) ?? new Map<number, Party>();
  partiesOfFarm.set(farm, parties);
  const open = parties.get(searchId);
  if (open && open.size < mostInParty) {
    open.size++;
    return open.answer;
  }
  const party: Party = {
    size: 1,
    answer: farm.inTurn(`party-${searchId}`, () => {
      if (parties.get(searchId) === party) parties.delete(searchId);
      return askForBatches(farm, searchId, party.size);
    }),
  };
  parties.set(searchId, party);
  return party.answer;
}

/** A strategy that ignores results chooses no worse for being early, and the next device finds its batch waiting. */
export function askAhead(farm: Farm, { searchId, queued }: Claim, taken: BatchRow): void {
  const isBlind = taken.kind === 'trials' && taken.trialIds.length === blindBatch;
  if (!isBlind || queued > 1) return;
  farm
    .inTurn(`ahead-${searchId}`, async () => {
      const search = await farm.shared.search(searchId);
      if (search && search.target - search.asks >= leastBatchesLeft * blindBatch)
        await askTogether(farm, searchId);
    })
    .catch((error) => farm.log.warn({ err: error, searchId }, 'asking ahead failed'));
}
