import type { Point, Space } from '@tunefarm/space';
import { isSuccess, keyFunction } from '../history.ts';
import { axesOf } from '../model/axes.ts';
import { invert, rowStart } from '../model/cholesky.ts';
import type { Shape } from '../model/covariance.ts';
import { expectedShape, improveShape } from '../model/learn.ts';
import { Process } from '../model/process.ts';
import { speedsOf, standardise } from '../model/speeds.ts';
import { trainingSet } from '../model/training-set.ts';
import type { Prior } from '../types.ts';
import { place } from './placement.ts';

/** A prior, made to speak of every point of the space that is being searched. */
export interface Source {
  /** Relative to the source's best: measured where it was, and predicted elsewhere. */
  speedAt(point: Point): number;
  /** Its fastest points, fastest first. They may be pruned here. */
  leaders: Point[];
  shape: Shape;
  /** From 0 to 1: how well its configs predict each other. Noise predicts nothing, here or anywhere. */
  coherence: number;
}

const mostResults = 120;
const learningSteps = 12;
const leaderCount = 24;

/** Undefined when the prior has no time that bears on this space. */
export function createSource(prior: Prior, space: Space): Source | undefined {
  const { results, exact } = place(prior, space);
  const ranking = results.filter(isSuccess).sort((a, b) => a.timeMs - b.timeMs);
  if (ranking.length === 0) return undefined;
  const allSpeeds = speedsOf(results);
  const speedOf = new Map(results.map((result, index) => [result, allSpeeds[index]!]));

  const axes = axesOf(space.parameters);
  const featuresOf = (point: Point) => ({ levels: axes.map((axis) => axis.levelOf(point)), trends: [] });
  const training = trainingSet(results, ranking, mostResults);
  const { targets, mean, unit } = standardise(training.map((result) => speedOf.get(result)!));
  const evidence = { axes, slopes: [], anchors: training.map(({ point }) => featuresOf(point)), targets };
  const expected = expectedShape(axes);
  let shape = expected;
  for (let step = 0; step < learningSteps; step++)
    shape = improveShape(new Process(evidence, shape), shape, expected);
  const process = new Process(evidence, shape);

  const keyOf = keyFunction(space);
  return {
    speedAt(point) {
      const measured = exact.get(keyOf(point));
      return measured ? speedOf.get(measured)! : mean + unit * process.visit(featuresOf(point));
    },
    leaders: ranking.slice(0, leaderCount).map(({ point }) => point),
    shape,
    coherence: coherenceOf(process),
  };
}

/** From the share of the variance that is explained when each result in turn is predicted from the others. */
function coherenceOf({ factor, influence }: Process): number {
  const count = influence.length;
  const inverse = invert(factor, count);
  const error = influence.reduce((sum, value, row) => sum + (value / inverse[rowStart(row) + row]!) ** 2, 0);
  const explained = 1 - error / count;
  // A handful of results cannot prove itself, and gets the benefit of the doubt.
  const doubt = Math.max(0, 1 - count / 60);
  return Math.max(doubt, Math.min(1, (explained - 0.05) / 0.25));
}
