import { type Config, createRandom, type Point, type Space } from '@tunefarm/space';
import { keyFunction, type Success } from './history.ts';
import { singleMoves } from './moves.ts';
import type { Prior } from './types.ts';

export type Predict = (config: Config) => number;

const mostPoints = 30_000;
const descents = 16;

/**
 * What a model makes of a space, the fastest first. A space that is too large to list is sampled, and
 * then followed downhill from the best samples. A config with no usable prediction is left out.
 */
export function rankByModel(space: Space, predict: Predict, seed: number): Success[] {
  const random = createRandom(seed);
  const keyOf = keyFunction(space);
  const scored = new Map<number | string, Success>();
  function score(point: Point): Success {
    const key = keyOf(point);
    if (!scored.has(key)) {
      const timeMs = predict(space.configOf(point));
      scored.set(key, { point, timeMs: timeMs > 0 ? timeMs : Number.POSITIVE_INFINITY });
    }
    return scored.get(key)!;
  }
  const ranking = () =>
    [...scored.values()].filter(({ timeMs }) => Number.isFinite(timeMs)).sort((a, b) => a.timeMs - b.timeMs);

  const isListed = space.size <= mostPoints;
  for (let rank = 0; rank < Math.min(space.size, mostPoints); rank++) {
    score(isListed ? space.pointAt(rank) : space.sample(random));
  }
  for (const start of isListed ? [] : ranking().slice(0, descents)) {
    for (let best = start, last: Success | undefined; best !== last; ) {
      last = best;
      for (const step of singleMoves(space, last.point, random).map(score)) {
        if (step.timeMs < best.timeMs) best = step;
      }
    }
  }
  return ranking();
}

const leaders = 100;
const followers = 400;

/** A model as one more source, to be trusted as far as it predicts the trials. */
export function modelAsPrior(space: Space, predict: Predict, ranking: Success[]): Prior {
  const spacing = Math.ceil(ranking.length / followers);
  const observations = ranking
    .filter((_, place) => place < leaders || place % spacing === 0)
    .map(({ point, timeMs }) => ({ config: space.configOf(point), timeMs }));
  return { name: 'the time model', observations, predict };
}
