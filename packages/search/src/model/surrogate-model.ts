import type { Point } from '@tunefarm/space';
import type { History, Key } from '../history.ts';
import type { Source } from '../transfer/source.ts';
import { informedShape, sourceSlopes, trustIn } from '../transfer/trust.ts';
import { type Axis, axesOf } from './axes.ts';
import type { Shape } from './covariance.ts';
import { expectedImprovement, leastDeviationFor } from './improvement.ts';
import { expectedShape, learnShape } from './learn.ts';
import { type Evidence, type Features, Process } from './process.ts';
import { blendWithRanks, logSpeeds, standardise } from './speeds.ts';
import { trainingSet } from './training-set.ts';
import { type Trend, trendsOf } from './trends.ts';

const mostResults = 160;
/** An older ask is taken for lost, and no longer keeps others away from its surroundings. */
const mostPending = 32;
const mostCachedFeatures = 20_000;
const mostLearningSteps = 12;
/** The whole space varies more than the trials do, since they crowd where it is fast. */
const expectedLogAmplitude = 1.2;
/** Sources' speeds are centred on those of the configs that get tried. */
const typicalSourceSpeed = 0.8;

/** The worth of timing a point. It may answer less for anything under `leastOfInterest`. */
export type Worth = (point: Point, leastOfInterest: number) => number;

/** Predicts speed and failure from one family's history and sources. */
export class SurrogateModel {
  private readonly axes: Axis[];
  private readonly trends: Trend[];
  private readonly features = new Map<Key, Features>();
  private shape: Shape;
  private learnedFrom = 0;

  constructor(
    private readonly history: History,
    private readonly sources: readonly Source[],
  ) {
    this.axes = axesOf(history.space.parameters);
    this.trends = trendsOf(history.space.parameters);
    this.shape = this.expectedShape();
  }

  /** Expected improvement, marked down by the risk of failure. `boldness` scales the uncertainty. */
  worth(boldness: number): Worth {
    const { evidence, failures } = this.gather();
    this.learn(evidence);
    const process = new Process(evidence, this.shape);
    const failureInfluence = failures.includes(1) ? process.influenceOf(failures) : undefined;
    // The best prediction, not the best time, which was lucky. Trials in flight are believed to go as predicted.
    const contenders = [...evidence.anchors.slice(0, 5), ...evidence.anchors.slice(evidence.targets.length)];
    const best = contenders.length > 0 ? Math.max(...contenders.map((anchor) => process.visit(anchor))) : 0;
    return (point, leastOfInterest) => {
      const features = this.featuresOf(point);
      const lead = process.visit(features) - best;
      const risk = failureInfluence ? process.meanOf(failureInfluence) : 0;
      const markdown = Math.min(1, Math.max(0.05, 1 - risk)) ** 2;
      const leastDeviation = leastDeviationFor(lead, leastOfInterest / markdown) / boldness;
      return markdown * expectedImprovement(lead, boldness * process.deviation(features, leastDeviation));
    };
  }

  /** How much of a source's speeds shows in this family's, from 0 to 1. */
  sourceWeights(): Map<Source, number> {
    if (this.sources.length === 0) return new Map();
    const { evidence, unit } = this.gather();
    const process = new Process(evidence, this.shape);
    const weightOf = (index: number) => unit * process.learnedSlope(this.trends.length + index);
    return new Map(this.sources.map((source, index) => [source, Math.min(1, Math.max(0, weightOf(index)))]));
  }

  private gather(): { evidence: Evidence; failures: number[]; unit: number } {
    const { history, axes } = this;
    const results = trainingSet(history.results, history.ranking, mostResults);
    const { targets, unit } = standardise(blendWithRanks(logSpeeds(results)));
    const points = [...results.map(({ point }) => point), ...history.pending().slice(-mostPending)];
    const trust = trustIn(this.sources, history);
    // Measurements from elsewhere are better than rules of thumb.
    const own = 1 - trust.reliance;
    const slopes = [
      ...this.trends.map(({ slope }) => ({ expected: own * slope.expected, variance: own * slope.variance })),
      ...sourceSlopes(this.sources, trust, unit),
    ];
    return {
      evidence: { axes, slopes, anchors: points.map((point) => this.featuresOf(point)), targets },
      failures: results.map(({ timeMs }) => (timeMs === null ? 1 : 0)),
      unit,
    };
  }

  private expectedShape(): Shape {
    return informedShape(expectedShape(this.axes, expectedLogAmplitude), trustIn(this.sources, this.history));
  }

  /** The shape moves a little with each result, and less often once one result is a small part of all. */
  private learn(evidence: Evidence): void {
    const count = this.history.results.length;
    const fresh = count - this.learnedFrom;
    if (count < 4 || fresh < Math.min(4, count / 40)) return;
    const steps = Math.min(mostLearningSteps, Math.ceil((40 * fresh) / Math.max(20, count)));
    this.shape = learnShape(evidence, this.shape, this.expectedShape(), steps);
    this.learnedFrom = count;
  }

  private featuresOf(point: Point): Features {
    const key = this.history.keyOf(point);
    const known = this.features.get(key);
    if (known) return known;
    if (this.features.size >= mostCachedFeatures) this.features.clear();
    const quantities = this.trends.map((trend) => trend.quantities[point[trend.parameter]!]!);
    for (const source of this.sources) quantities.push(source.speedAt(point) - typicalSourceSpeed);
    const features = { point, quantities };
    this.features.set(key, features);
    return features;
  }
}
