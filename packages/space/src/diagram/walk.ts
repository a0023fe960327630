import type { Layer, Point, Random } from '../types.ts';

/** The node after this choice, or -1. */
function follow({ firstEdges, choices, targets }: Layer, node: number, choice: number): number {
  let low = firstEdges[node]!;
  let high = firstEdges[node + 1]! - 1;
  while (low <= high) {
    const middle = (low + high) >> 1;
    const found = choices[middle]!;
    if (found === choice) return targets[middle]!;
    if (found < choice) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

export function hasPath(layers: readonly Layer[], point: Point): boolean {
  let node = 0;
  for (const layer of layers) {
    node = follow(layer, node, point[layer.parameter]!);
    if (node < 0) return false;
  }
  return true;
}

/** Writes the choices of one factor's config of this rank into `point`. */
export function writeRank(layers: readonly Layer[], rank: number, point: number[]): void {
  let rest = rank;
  descend(layers, point, (_count, skipped) => {
    rest = Math.max(0, rest - skipped);
    return rest;
  });
}

/** One draw for each layer, so a factor with more configs than a double can number is still uniform. */
export function writeSample(layers: readonly Layer[], random: Random, point: number[]): void {
  descend(layers, point, (count) => random() * count);
}

// `position` picks among a node's `count` configs, told how many the last choice passed over.
function descend(
  layers: readonly Layer[],
  point: number[],
  position: (count: number, skipped: number) => number,
): void {
  let node = 0;
  let skipped = 0;
  for (let level = 0; level < layers.length; level++) {
    const { parameter, firstEdges, choices, targets, counts } = layers[level]!;
    const below = layers[level + 1]?.counts;
    const wanted = position(counts[node]!, skipped);
    let chosen = -1;
    for (let edge = firstEdges[node]!, passed = 0; edge < firstEdges[node + 1]! && passed <= wanted; edge++) {
      const count = below ? below[targets[edge]!]! : 1;
      if (count === 0) continue;
      chosen = edge;
      skipped = passed;
      passed += count;
    }
    point[parameter] = choices[chosen]!;
    node = targets[chosen]!;
  }
}
