import type { SearchRow } from '@tunefarm/db';
import { modelsOf } from '../devices/models.ts';
import type { Farm } from '../farm.ts';
import { gflops, orderedConfig } from '../sweeps/trial-view.ts';
import { findMissingTrials, type MissingTrial } from './cross-trials.ts';
import { type Cell, problemKey } from './selection.ts';
import { cellsOf, describeSearch, type Survey } from './survey.ts';

function viewWinner({ search, finalists, stale }: Cell, missing: MissingTrial[]) {
  const { trial, timeMs, lowMs, highMs, result } = finalists[0]!;
  return {
    family: trial.family,
    config: orderedConfig(search, trial),
    timeMs,
    lowMs,
    highMs,
    gflops: gflops(search.flops, timeMs),
    verified: result.verified,
    stale,
    /** Plans of other models that are valid on this one, and have not run on it. */
    missingCrossTrials: missing.filter(({ cell }) => cell.search === search).length,
  };
}

const staleReasons = { driver: 'the driver has changed', source: "the kernel's source has changed" };

function warningsOf(survey: Survey, missing: MissingTrial[]): string[] {
  const short = [...new Set(missing.map(({ cell }) => cell.search.model.name))];
  return [
    ...survey.gaps.map(
      (search) => `${describeSearch(search)} is left out: it has no winner (${search.state}).`,
    ),
    ...cellsOf(survey).flatMap(({ search, stale }) =>
      stale
        ? [`${describeSearch(search)} is stale: ${staleReasons[stale]}. "tunefarm retune" mends that.`]
        : [],
    ),
    ...(short.length > 0
      ? [
          `Fallbacks are chosen without the cross-trials that are missing on ${short.join(', ')}. Publishing measures them on the devices that are online, as does "tunefarm export --cross-trials".`,
        ]
      : []),
  ];
}

/** Device models by problems: what a bundle of these sweeps would hold, and what is amiss with it. */
export async function viewCoverage(farm: Farm, survey: Survey) {
  const cells = cellsOf(survey);
  const missing = await findMissingTrials(farm, survey);
  const searches = [...cells.map(({ search }) => search), ...survey.gaps].sort((a, b) => a.id - b.id);
  const models = modelsOf(searches);

  function viewCell(search: SearchRow | undefined) {
    if (!search) return null;
    const cell = cells.find((each) => each.search === search);
    return {
      sweepId: search.sweepId,
      searchId: search.id,
      state: search.state,
      winner: cell ? viewWinner(cell, missing) : null,
    };
  }

  return {
    models: models.map(({ id, name, info }) => ({
      id,
      name,
      vendor: info.vendor,
      driverVersion: info.driverVersion,
    })),
    problems: [...new Set(searches.map(problemKey))].map((key) => {
      const own = searches.filter((search) => problemKey(search) === key);
      return {
        operation: own[0]!.sweep.operation,
        problem: own[0]!.problem,
        /** In the order of `models`. Null where none of the sweeps tuned this problem on that model. */
        cells: models.map(({ id }) => viewCell(own.find(({ modelId }) => modelId === id))),
      };
    }),
    winners: cells.length,
    unverified: cells.filter(({ finalists }) => !finalists[0]!.result.verified).length,
    stale: cells.filter(({ stale }) => stale).length,
    missingCrossTrials: missing.length,
    warnings: warningsOf(survey, missing),
  };
}
