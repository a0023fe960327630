import { type FinalistRow, isModelOutdated, latestSourceHash, type SearchRow } from '@tunefarm/db';
import { type AnySpec, isGridSpec } from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import type { Farm } from '../farm.ts';

export type Staleness = 'driver' | 'source';

export function sourceHashOf(spec: AnySpec): string {
  if (!isGridSpec(spec)) return hashJson(spec.sources);
  if (spec.grid === 'stencil') return hashJson(spec.stencil);
  // Where a formula stands in its file changes no result.
  const { inputs, stages, outputs } = spec.pipeline;
  const computed = stages.map((stage) => ('formula' in stage ? [stage.name, stage.formula.text] : stage));
  return hashJson([inputs, computed, outputs]);
}

/** What has changed since the winner was measured; null while it still holds. */
export async function stalenessOf(
  farm: Farm,
  search: SearchRow,
  winner: FinalistRow,
): Promise<Staleness | null> {
  if (await isModelOutdated(farm.db, search.modelId, winner.deviceId)) return 'driver';
  const { sourceHash, operation, settings } = search.sweep;
  if (settings.plansHash) return null;
  if (sourceHash !== null)
    return (await latestSourceHash(farm.db, operation)) === sourceHash ? null : 'source';
  const { family, config, planHash } = winner.trial;
  return (await farm.planner.run(
    'currentPlanHash',
    family,
    search.problem,
    config,
    search.model.info.api,
  )) === planHash
    ? null
    : 'source';
}
