import { countBatches, type Queries, type SearchRow, storeProbeReport } from '@tunefarm/db';
import { findProbe, reportOf, spoiledReport, wasDisturbed } from '@tunefarm/kernels/probes';
import type { TrialResult } from '@tunefarm/plan';
import { endSearch, isOpen } from '../sweeps/life-cycle.ts';

const mostAttempts = 2;

export const probesDevice = ({ sweep }: SearchRow) => sweep.settings.purpose === 'probes';

/** Needs the search's lock. Takes the probe's results, or why there are none. After noise it stays open, and runs again. */
export async function endProbe(
  tx: Queries,
  search: SearchRow,
  outcome: TrialResult[] | string,
): Promise<void> {
  if (!isOpen(search)) return;
  const { problem, model } = search;
  const probe = findProbe(String(problem.probe));
  const report =
    typeof outcome === 'string'
      ? spoiledReport(probe, `it failed: ${outcome}`)
      : reportOf(probe, model.info, problem.quick === true, outcome);
  await storeProbeReport(tx, model.id, probe.name, report);
  if (wasDisturbed(report) && (await countBatches(tx, search.id)) < mostAttempts) return;
  await endSearch(tx, search.id, 'done', null);
}
