import type { Selector } from '@tunefarm/plan';
import type { FarmSession } from '../farm/with-farm.ts';
import { followAll } from '../follow-sweep.ts';
import { note } from '../print/text.ts';
import { type Destination, downloadBundle } from './download.ts';

export interface SweepSelection {
  sweepIds: number[];
  devices: Selector[];
  allowUnverified: boolean;
}

export async function followCrossTrials(
  farm: FarmSession,
  sweepIds: number[],
  signal: AbortSignal,
): Promise<void> {
  if (sweepIds.length === 0) return;
  note("Timing each device model's winners on the others, to choose fallbacks.");
  const sweeps = await followAll(farm, sweepIds, signal);
  if (sweeps.some(({ state }) => state === 'cancelled'))
    throw new Error('The cross-trials were cancelled, so there is no bundle.');
}

export async function coverageWarnings(
  farm: FarmSession,
  { sweepIds, devices }: SweepSelection,
): Promise<string[]> {
  const { warnings } = await farm.call((api) => api.bundles.coverage.query({ sweepIds, devices }));
  for (const warning of warnings) note(`Warning: ${warning}`);
  return warnings;
}

export async function measureCrossTrials(
  farm: FarmSession,
  selection: SweepSelection,
  signal: AbortSignal,
): Promise<void> {
  const { sweepIds } = await farm.call((api) => api.bundles.crossTrials.mutate(selection));
  await followCrossTrials(farm, sweepIds, signal);
}

/** For `tune --out`. */
export async function exportTuned(
  farm: FarmSession,
  selection: SweepSelection,
  destination: Destination,
  signal: AbortSignal,
) {
  await measureCrossTrials(farm, selection, signal);
  await coverageWarnings(farm, selection);
  return downloadBundle(farm, selection, destination, []);
}
