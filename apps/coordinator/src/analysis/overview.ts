import { listSearches, type SweepRow } from '@tunefarm/db';
import type { Farm } from '../farm.ts';

/** For lists that are polled: unlike `viewSweeps`, it reads no trial. */
export async function summariseSweeps(farm: Farm, sweeps: SweepRow[]) {
  const searches = await listSearches(
    farm.db,
    sweeps.map(({ id }) => id),
  );
  return sweeps.map(
    ({ id, kernel, state, priority, networkId, settings, createdBy, createdAt, finishedAt }) => ({
      id,
      kernel,
      state,
      priority,
      networkId,
      problems: settings.problems,
      /** It measures chosen configs, and searches no further. */
      chosen: Boolean(settings.configs ?? settings.purpose),
      imported: settings.imported !== undefined,
      createdBy,
      createdAt,
      finishedAt,
      searches: searches
        .filter((search) => search.sweepId === id)
        .map((search) => ({
          id: search.id,
          model: {
            id: search.modelId,
            name: search.model.name,
            driverVersion: search.model.info.driverVersion,
          },
          problem: search.problem,
          families: search.spaces.map(({ family }) => family),
          state: search.state,
          results: search.results,
          target: search.target,
          bestMs: search.bestMs,
          flops: search.flops,
          verified: search.verified,
          startedAt: search.startedAt,
          deadlineAt: search.deadlineAt,
        })),
    }),
  );
}
