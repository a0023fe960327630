import type { Point } from '@tunefarm/space';
import type { History, Key } from '../history.ts';
import type { Source } from '../transfer/source.ts';
import { type Axis, alignmentTrends, axesOf, type Trend } from './axes.ts';
import type { Features, Shape } from './covariance.ts';
import { expectedImprovement, leastDeviationFor } from './improvement.ts';
import { K } from './knobs.ts';
import { expectedShape, improveShape } from './learn.ts';
import { type Evidence, Process } from './process.ts';
import { speedsOf, standardise } from './speeds.ts';
import { trainingSet } from './training-set.ts';

const mostResults = 160;
/** An older ask is taken for lost, and no longer keeps others away from its surroundings. */
const mostPending = 32;
const mostCachedFeatures = 20_000;

/** The worth of timing a point. It may answer 0 for anything under `leastOfInterest`. */
export type Worth = (point: Point, leastOfInterest: number) => number;

/** Predicts speed and failure from one family's history and sources. */
export class SurrogateModel {
  private readonly axes: Axis[];
  private readonly trends: Trend[];
  private readonly expected: Shape;
  private readonly features = new Map<Key, Features>();
  private shape: Shape;
  private learnedFrom = 0;

  constructor(
    private readonly history: History,
    private readonly sources: readonly Source[],
  ) {
    this.axes = axesOf(history.space.parameters);
    if (K.srcAxis > -9 && sources.length)
      this.axes.push({
        levelOf: (p) =>
          Math.max(0, Math.round((20 * sources.reduce((s, x) => s + x.speedAt(p), 0)) / sources.length)),
        measures: [{ gap: (a, b) => ((a - b) / 20) ** 2, expectedLogWeight: K.srcAxis }],
      });
    this.trends = alignmentTrends(history.space.parameters);
    this.expected = expectedShape(this.axes);
    if (K.centre && sources.length)
      this.expected.logWeights = this.expected.logWeights.map((w, a) =>
        w.map(
          (v, m) =>
            v +
            (K.centre * sources.reduce((s, x) => s + ((x.shape.logWeights[a]?.[m] ?? v) - v), 0)) /
              sources.length,
        ),
      );
    this.shape = this.expected;
  }

  /** Expected improvement, times the chance that the config runs at all. */
  worth(boldness = 1): Worth {
    const { evidence, failures } = this.gather();
    this.learn(evidence);
    const process = new Process(evidence, this.shape);
    const failureInfluence = failures.includes(1) ? process.influenceOf(failures) : undefined;
    // The best prediction, not the best time: that one was lucky. Trials in flight are believed to go as predicted.
    const contenders = [...evidence.anchors.slice(0, 5), ...evidence.anchors.slice(evidence.targets.length)];
    const best =
      contenders.length > 0 ? Math.max(...contenders.map((anchor) => process.visit(anchor))) + K.xi : 0;
    return (point, leastOfInterest) => {
      const features = this.featuresOf(point);
      const lead = process.visit(features) - best;
      const risk = failureInfluence ? process.meanOf(failureInfluence) : 0;
      const chance = Math.min(1, Math.max(0.05, 1 - risk)) ** 2;
      const deviation = process.deviation(
        features,
        leastDeviationFor(lead, leastOfInterest / chance) / boldness,
      );
      return chance * expectedImprovement(lead, deviation * boldness);
    };
  }

  /** How much of each source's speeds shows in this family's, from 0 to 1. */
  sourceWeights(): number[] {
    const { evidence, unit } = this.gather();
    const { slopes } = new Process(evidence, this.shape);
    return this.sources.map((_, index) =>
      Math.min(1, Math.max(0, slopes[this.trends.length + index]! * unit)),
    );
  }

  private gather(): { evidence: Evidence; failures: number[]; unit: number } {
    const { history, sources } = this;
    const results = trainingSet(history.results, history.ranking, mostResults);
    const { targets, unit } = standardise(speedsOf(results));
    const points = [...results.map(({ point }) => point), ...history.pending().slice(-mostPending)];
    const total = Math.max(
      1,
      sources.reduce((sum, { coherence }) => sum + coherence, 0),
    );
    const sourceSlopes = sources.map(({ coherence }) => ({
      expectedSlope: coherence / total / unit,
      slopeVariance: (K.srcVar * coherence) / total / unit ** 2,
    }));
    const anchors = points.map((point) => this.featuresOf(point));
    return {
      evidence: { axes: this.axes, slopes: [...this.trends, ...sourceSlopes], anchors, targets },
      failures: results.map(({ timeMs }) => (timeMs === null ? 1 : 0)),
      unit,
    };
  }

  /** The shape moves a little with each result, and less often once one result is a small part of all. */
  private learn(evidence: Evidence): void {
    const count = this.history.results.length;
    const fresh = count - this.learnedFrom;
    if (count < 4 || fresh < Math.min(4, count / 40)) return;
    const steps = Math.min(12, Math.ceil((fresh * 20 * K.steps) / Math.max(20, count)));
    for (let step = 0; step < steps; step++) {
      this.shape = improveShape(new Process(evidence, this.shape), this.shape, this.expected);
    }
    this.learnedFrom = count;
  }

  private featuresOf(point: Point): Features {
    const key = this.history.keyOf(point);
    const known = this.features.get(key);
    if (known) return known;
    if (this.features.size >= mostCachedFeatures) this.features.clear();
    const features = {
      levels: this.axes.map((axis) => axis.levelOf(point)),
      trends: [
        ...this.trends.map((trend) => trend.valueAt(point)),
        ...this.sources.map((source) => source.speedAt(point) - 0.8),
      ],
    };
    this.features.set(key, features);
    return features;
  }
}
