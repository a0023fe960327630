import { listClaims, listOverdueSearches, listSilentBatches, listSweeps, touchAllLeases } from '@tunefarm/db';
import type { Farm } from './farm.ts';
import { endLease } from './leases/end.ts';
import { changeSearch, settleSweep } from './sweeps/life-cycle.ts';

/** Does what no request triggers: ends silent leases and budgets in time. Returns its stop. */
export function startUpkeep(farm: Farm): () => Promise<void> {
  const everyMs = Math.min(1000, farm.leaseMs / 4);
  let lastSuccess = 0;
  let lastAdvance = 0;

  async function round() {
    // Agents cannot renew while we or the database are away, and must not be blamed for that.
    if (Date.now() - lastSuccess > farm.leaseMs / 2) await recover(farm);
    for (const batch of await listSilentBatches(farm.db, new Date(Date.now() - farm.leaseMs))) {
      await endLease(farm, batch, batch.state === 'leased' ? 'lost' : 'returned');
    }
    for (const id of await listOverdueSearches(farm.db)) await changeSearch(farm, id);
    if (Date.now() - lastAdvance > farm.leaseMs / 3) {
      await advanceIdleSearches(farm);
      lastAdvance = Date.now();
    }
    lastSuccess = Date.now();
  }

  let running: Promise<void> | null = null;
  const timer = setInterval(() => {
    running ??= round()
      .catch((error) => farm.log.warn({ err: error }, 'upkeep failed'))
      .finally(() => {
        running = null;
      });
  }, everyMs);
  return async () => {
    clearInterval(timer);
    await running;
  };
}

/** This coordinator or another may have died between closing a search's last batch and moving the search on. */
async function advanceIdleSearches(farm: Farm): Promise<void> {
  for (const { searchId, state, mayAsk, queued, leased } of await listClaims(farm.db)) {
    const isStuck = state === 'closing' || (state === 'searching' && !mayAsk);
    if (isStuck && queued + leased === 0) await changeSearch(farm, searchId);
  }
}

async function recover(farm: Farm): Promise<void> {
  await touchAllLeases(farm.db);
  for (const sweep of await listSweeps(farm.db, {
    states: ['running', 'paused'],
    limit: 10_000,
    all: true,
  })) {
    await settleSweep(farm, sweep.id);
  }
}
