import {
  type BatchRow,
  readVariants,
  readWorkload,
  type SearchRow,
  storeFiles,
  updateSearch,
} from '@tunefarm/db';
import type { Lease } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { probesDevice } from '../probes/run.ts';
import { probesOf } from '../sweeps/probes.ts';
import { requireSearch } from '../sweeps/require.ts';
import { noteTurn } from './schedule.ts';

type Contents = Pick<Lease, 'kind' | 'searchId' | 'workload' | 'variants' | 'objective' | 'bestMs'>;

/** What the agent is sent for a batch that it has claimed. */
export async function startLease(farm: Farm, batch: BatchRow): Promise<Lease> {
  const search = await requireSearch(farm, batch.searchId);
  const startsClock = batch.kind === 'trials' && search.budgetMs !== null && !search.deadlineAt;
  if (!search.startedAt || startsClock) {
    const deadlineAt = startsClock ? new Date(Date.now() + search.budgetMs!) : undefined;
    await updateSearch(farm.db, search.id, { startedAt: search.startedAt ?? new Date(), deadlineAt });
  }
  noteTurn(farm, batch.deviceId!, search.sweepId);
  farm.changes.announceSweep(search.sweepId);
  farm.metrics.leases.inc({ kind: batch.kind });
  return {
    id: batch.id,
    ...(await (batch.kind === 'probes' ? probeContents(farm, search) : trialContents(farm, search, batch))),
    deadlines: { runMs: search.runMs, buildMs: Math.max(60_000, search.runMs) },
    renewWithinMs: farm.leaseMs,
  };
}

async function trialContents(farm: Farm, search: SearchRow, batch: BatchRow): Promise<Contents> {
  const kind = batch.kind === 'finals' ? 'finals' : 'trials';
  const [all, workload] = await Promise.all([
    readVariants(farm.db, batch.trialIds),
    readWorkload(farm.db, search.id),
  ]);
  // A device that was thought lost may have reported some of them since.
  const variants = all
    .filter(({ isOpen }) => isOpen || kind === 'finals')
    .map(({ trialId, plan }) => ({ trialId, plan }));
  const { objective } = search.sweep.settings;
  return { kind, searchId: search.id, workload, variants, objective, bestMs: search.bestMs };
}

/** To an agent, probes are finals with no reference. The id is negated, as they do not share the search's workload. */
async function probeContents(farm: Farm, search: SearchRow): Promise<Contents> {
  const { workload, probes, sources } = probesDevice(search)
    ? await farm.planner.run('packProbe', search.problem, search.model.info)
    : await probesOf(farm, search);
  await storeFiles(farm.db, sources);
  const variants = probes.map(({ plan }, index) => ({ trialId: index + 1, plan }));
  return { kind: 'finals', searchId: -search.id, workload, variants, bestMs: null };
}
