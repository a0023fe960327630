import { type BatchRow, type SearchRow, storeFiles, updateSearch } from '@tunefarm/db';
import type { Lease } from '@tunefarm/plan';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';
import { probesDevice } from '../probes/run.ts';
import { probesOf } from '../sweeps/probes.ts';
import { noteTurn } from './schedule.ts';

type Contents = Pick<Lease, 'kind' | 'searchId' | 'workload' | 'variants'>;

/** The sweep may have been deleted since the batch was claimed. */
function orGone({ searchId }: BatchRow) {
  return <Row>(row: Row | undefined): Row => {
    if (!row) throw new NotFoundError(`There is no search ${searchId}.`);
    return row;
  };
}

/** What the agent is sent for a batch that it has claimed. */
export async function startLease(farm: Farm, batch: BatchRow): Promise<Lease> {
  const [search, trials] = await Promise.all([
    farm.shared.search(batch.searchId).then(orGone(batch)),
    batch.kind === 'probes' ? null : trialContents(farm, batch),
  ]);
  const startsClock = batch.kind === 'trials' && search.budgetMs !== null && !search.deadlineAt;
  if (!search.startedAt || startsClock) {
    const deadlineAt = startsClock ? new Date(Date.now() + search.budgetMs!) : undefined;
    await updateSearch(farm.db, search.id, { startedAt: search.startedAt ?? new Date(), deadlineAt });
  }
  noteTurn(farm, batch.deviceId!, search.sweepId);
  farm.changes.announceSweep(search.sweepId);
  farm.metrics.leases.inc({ kind: batch.kind });
  const goal = { objective: search.sweep.settings.objective, bestMs: search.bestMs };
  return {
    id: batch.id,
    ...(trials ? { ...trials, ...goal } : { ...(await probeContents(farm, search)), bestMs: null }),
    deadlines: { runMs: search.runMs, buildMs: Math.max(60_000, search.runMs) },
    renewWithinMs: farm.leaseMs,
  };
}

async function trialContents(farm: Farm, batch: BatchRow): Promise<Contents> {
  const kind = batch.kind === 'finals' ? 'finals' : 'trials';
  const [all, { workload }] = await Promise.all([
    farm.shared.variants(batch.trialIds),
    farm.shared.workload(batch.searchId).then(orGone(batch)),
  ]);
  // A device that was thought lost may have reported some of them since.
  const variants = all
    .filter(({ isOpen }) => isOpen || kind === 'finals')
    .map(({ trialId, plan }) => ({ trialId, plan }));
  return { kind, searchId: batch.searchId, workload, variants };
}

/** To an agent, probes are finals with no reference. The id is negated, as they do not share the search's workload. */
async function probeContents(farm: Farm, search: SearchRow): Promise<Contents> {
  const { workload, probes, sources } = probesDevice(search)
    ? await farm.planner.run('packProbe', search.problem, search.model.info)
    : await probesOf(farm, search);
  await storeFiles(farm.db, sources);
  const variants = probes.map(({ plan }, index) => ({ trialId: index + 1, plan }));
  return { kind: 'finals', searchId: -search.id, workload, variants };
}
