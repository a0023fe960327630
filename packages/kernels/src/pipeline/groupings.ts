import { type Formula, groupLetter, LocatedError } from '@tunefarm/plan';
import { type Graph, groupOf } from './graph.ts';

/** With few kernels the place of the cuts matters, so more ways are kept. */
const fewKernels = 4;
const waysKept = 3;

export function unfused({ stages }: Graph): string {
  return stages.map((_, index) => groupLetter(index)).join('');
}

/** The values of GROUPING, from the most kernels to the fewest. No fusion is always among them. */
export function candidateGroupings(graph: Graph, given: Formula[]): string[] {
  for (const grouping of given) checkOrder(graph, grouping);
  const candidates = given.length > 0 ? given.map(({ text }) => text) : cheapestCuts(graph);
  return [...new Set([unfused(graph), ...candidates])].sort((a, b) => new Set(b).size - new Set(a).size);
}

function checkOrder({ names, stages }: Graph, { text, at }: Formula): void {
  for (const [index, { grid, reads }] of stages.entries()) {
    const later = stages.find((source, place) => reads.has(source.grid) && text[place]! > text[index]!);
    if (later)
      throw new LocatedError(at, `"${names[grid]}" reads "${names[later.grid]}", which is in a later group.`);
  }
}

/**
 * For each number of kernels, the ways to cut the list of stages that move the fewest grids through global
 * memory. Among equals, those with the smallest halos to compute twice.
 */
function cheapestCuts(graph: Graph): string[] {
  const count = graph.stages.length;
  function costOf(from: number, to: number) {
    const { loaded, stored, kept, halos } = groupOf(graph, graph.stages.slice(from, to));
    const overlap = kept.flatMap((grid) => halos.get(grid)!).reduce((a, b) => a + b, 0);
    return { moved: loaded.length + stored.length, overlap };
  }
  const costs = graph.stages.map((_, from) =>
    graph.stages.map((_, last) => last >= from && costOf(from, last + 1)),
  );

  let ways = [{ text: '', moved: 0, overlap: 0 }];
  const found: string[] = [];
  for (let kernels = 1; kernels <= count; kernels++) {
    ways = graph.stages.flatMap((_, last) =>
      ways
        .flatMap(({ text, moved, overlap }) => {
          const cost = costs[text.length]?.[last];
          const longer = text.padEnd(last + 1, groupLetter(kernels - 1));
          return cost ? { text: longer, moved: moved + cost.moved, overlap: overlap + cost.overlap } : [];
        })
        .sort((a, b) => a.moved - b.moved || a.overlap - b.overlap)
        .slice(0, waysKept),
    );
    const whole = ways.filter(({ text }) => text.length === count);
    found.push(...whole.slice(0, kernels <= fewKernels ? waysKept : 1).map(({ text }) => text));
  }
  return found;
}
