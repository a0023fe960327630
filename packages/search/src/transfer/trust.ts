import type { History } from '../history.ts';
import type { Shape } from '../model/covariance.ts';
import type { Slope } from '../model/trends.ts';
import type { Source } from './source.ts';

/** The trials that follow the guides, before the search looks round for itself. */
export const guidedTrials = 24;

/** The trust that sources get in advance. The model adds what they earn by predicting the new trials. */
export interface Trust {
  /** The sources that are worth following. */
  guides: Source[];
  /** From 1 down to 0, as trials come in. */
  reliance: number;
}

/** A source is no guide if it looks like noise, or once its winner has proved this many times slower than the best. */
const refutingRatio = 3;

export function trustIn(sources: readonly Source[], history: History): Trust {
  const guides = sources.filter(({ coherence, champion }) => {
    const championMs = history.resultOf(champion)?.timeMs;
    const isRefuted = championMs ? championMs > refutingRatio * history.ranking[0]!.timeMs : false;
    return coherence > 0.5 && !isRefuted;
  });
  return { guides, reliance: guides.length > 0 ? 1 / (1 + (history.results.length / guidedTrials) ** 4) : 0 };
}

const expectedTotal = 1.4;
const variances = { relying: 0.2, judging: 1 };
/** Even a source that looks like noise can earn trust. */
const leastOpenness = 0.1;

/** How the new speeds are expected to rise with each source's. `unit` is the new speeds' standard deviation. */
export function sourceSlopes(sources: readonly Source[], { guides, reliance }: Trust, unit: number): Slope[] {
  const variance = reliance * variances.relying + (1 - reliance) * variances.judging;
  return sources.map((source) => ({
    expected: guides.includes(source) ? (expectedTotal * reliance) / guides.length / unit : 0,
    variance: (variance * Math.max(leastOpenness, source.coherence)) / Math.max(1, guides.length) / unit ** 2,
  }));
}

const explainedLogAmplitude = 0.7;

/**
 * Guides leave less to explain, and what did not matter in a sweep there is unlikely to matter here.
 * A full landscape does not lend its weights: they describe its slow bulk more than its fast end.
 */
export function informedShape(uninformed: Shape, { guides, reliance }: Trust): Shape {
  function informed(logWeight: number, axis: number, measure: number): number {
    let shift = 0;
    for (const { shape, coverage } of guides) {
      shift += ((1 - coverage) * (shape.logWeights[axis]![measure]! - logWeight)) / guides.length;
    }
    return logWeight + reliance * Math.min(0, shift);
  }
  return {
    logWeights: uninformed.logWeights.map((row, axis) =>
      row.map((weight, measure) => informed(weight, axis, measure)),
    ),
    logAmplitude: uninformed.logAmplitude - reliance * explainedLogAmplitude,
    logNoise: uninformed.logNoise,
  };
}
