import type Fraction from 'fraction.js';
import { amplification, tileError } from './accuracy.ts';
import { mapTransforms, statesOf, toomCook } from './matrices.ts';
import { candidatePoints } from './points.ts';
import { shortRecipe } from './recipe.ts';

interface PointSearch {
  /** Whether every set was scored. */
  exhaustive: boolean;
  scored: number;
  /** The most accurate first. */
  finalists: { points: Fraction[]; error: number }[];
}

/** 0, 1 and -1 cost no multiplication, and are always kept. */
const kept = 3;
const mostExhaustivePoints = 2;
const beamWidth = 8;
const finalistCount = 6;

/**
 * Measuring a set takes thousands of tiles, so sets are ranked by their amplification first, and only the
 * best are measured. Beyond two free points there are too many: a beam grows them, then swaps points.
 */
export function searchPoints(tile: number, taps: number, draws: number): PointSearch {
  const size = statesOf(tile, taps) - 1;
  const candidates = candidatePoints();
  const values = candidates.map((point) => point.valueOf());
  const scores = new Map<string, number>();

  // A set is the ascending indices of its candidates. One that is still growing serves a smaller tile.
  function scoreOf(set: number[]): number {
    const key = set.join();
    if (!scores.has(key)) {
      const ownTaps = Math.min(taps, set.length + 1);
      const points = set.map((index) => values[index]!);
      scores.set(key, amplification(set.length + 2 - ownTaps, ownTaps, points));
    }
    return scores.get(key)!;
  }
  const best = (sets: number[][], count: number) =>
    [...new Map(sets.map((set) => [set.join(), { set, score: scoreOf(set) }])).values()]
      .sort((a, b) => a.score - b.score)
      .slice(0, count)
      .map(({ set }) => set);
  const grown = (set: number[]) =>
    values.flatMap((_, index) => (set.includes(index) ? [] : [[...set, index].sort((a, b) => a - b)]));
  const swapped = (set: number[]) =>
    set.slice(kept).flatMap((dropped) => grown(set.filter((index) => index !== dropped)));

  const exhaustive = size - kept <= mostExhaustivePoints;
  let beam = [[0, 1, 2].slice(0, size)];
  while (beam[0]!.length < size) beam = best(beam.flatMap(grown), exhaustive ? Infinity : beamWidth);
  for (let earlier = ''; !exhaustive && earlier !== beam.join(' '); ) {
    earlier = beam.join(' ');
    beam = best([...beam, ...beam.flatMap(swapped)], beamWidth);
  }

  const finalists = best(beam, finalistCount).map((set) => {
    const points = set.map((index) => candidates[index]!);
    return { points, error: tileError(mapTransforms(toomCook(tile, taps, points), shortRecipe), draws) };
  });
  return {
    exhaustive,
    scored: [...scores.keys()].filter((key) => size === 0 || key.split(',').length === size).length,
    finalists: finalists.sort((a, b) => a.error - b.error),
  };
}
