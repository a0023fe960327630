import { nearestValid, type Point, type Space } from '@tunefarm/space';
import { isSuccess, keyFunction } from '../history.ts';
import { axesOf } from '../model/axes.ts';
import { invert, rowStart } from '../model/cholesky.ts';
import type { Shape } from '../model/covariance.ts';
import { expectedShape, learnShape } from '../model/learn.ts';
import { Process } from '../model/process.ts';
import { logSpeeds, standardise } from '../model/speeds.ts';
import { trainingSet } from '../model/training-set.ts';
import type { Prior } from '../types.ts';
import { place } from './placement.ts';

/** A prior, made to speak of every point of the space that is being searched. */
export interface Source {
  /** From 0 to 1, the source's best: measured where it was, and predicted elsewhere. */
  speedAt(point: Point): number;
  /** Its fastest config, or the valid point nearest to that. */
  champion: Point;
  /** The valid ones among its fastest points. */
  leaders: Point[];
  /** From 0 to 1: how well its configs predict each other. */
  coherence: number;
  /** The share of this space that it has measured. */
  coverage: number;
  /** How much each parameter mattered there. */
  shape: Shape;
}

const mostResults = 120;
const learningSteps = 10;
const leaderCount = 24;

/** Undefined when the prior has no time that bears on this space. */
export function createSource(prior: Prior, space: Space): Source | undefined {
  const { results, exact } = place(prior, space);
  const ranking = results.filter(isSuccess).sort((a, b) => a.timeMs - b.timeMs);
  const champion = ranking[0] && makeValid(ranking[0].point, space);
  if (!champion) return undefined;
  const logSpeedOf = new Map(logSpeeds(results).map((speed, index) => [results[index]!, speed]));

  const axes = axesOf(space.parameters);
  const training = trainingSet(results, ranking, mostResults);
  const { targets, mean, unit } = standardise(training.map((result) => logSpeedOf.get(result)!));
  const evidence = {
    axes,
    slopes: [],
    anchors: training.map(({ point }) => ({ point, quantities: [] })),
    targets,
  };
  const expected = expectedShape(axes, 0);
  const process = new Process(evidence, learnShape(evidence, expected, expected, learningSteps));

  const keyOf = keyFunction(space);
  return {
    speedAt(point) {
      if (prior.predict) return Math.min(1, ranking[0]!.timeMs / prior.predict(space.configOf(point))) || 0;
      const measured = exact.get(keyOf(point));
      if (measured) return Math.exp(logSpeedOf.get(measured)!);
      return Math.min(1, Math.exp(mean + unit * process.visit({ point, quantities: [] })));
    },
    champion,
    leaders: ranking.slice(0, leaderCount).flatMap(({ point }) => (space.contains(point) ? [point] : [])),
    coherence: prior.predict ? 1 : coherenceOf(process),
    coverage: Math.min(1, exact.size / space.size),
    shape: process.shape,
  };
}

function makeValid(point: Point, space: Space): Point | undefined {
  return space.contains(point) ? point : nearestValid(space, space.configOf(point));
}

/** From the share of the variance that is explained when each result in turn is predicted from the others. */
function coherenceOf({ factor, influence }: Process): number {
  const count = influence.length;
  const inverse = invert(factor, count);
  const error = influence.reduce((sum, value, row) => sum + (value / inverse[rowStart(row) + row]!) ** 2, 0);
  const explained = 1 - error / count;
  // A few dozen results cannot prove themselves, and get the benefit of the doubt.
  const doubt = Math.max(0, 1 - count / mostResults);
  return Math.max(doubt, Math.min(1, (explained - 0.05) / 0.25));
}
