import type { Layer, Space } from '../types.ts';
import { countCompletions } from './build.ts';

const trees = new WeakMap<Space, Layer[]>();

/** A space that is a list, such as a recording's, gets one factor: the tree of its points. */
export function factorsOf(space: Space): readonly (readonly Layer[])[] {
  if (space.factors) return space.factors;
  if (!trees.has(space)) trees.set(space, treeOf(space));
  return [trees.get(space)!];
}

function treeOf(space: Space): Layer[] {
  let nodes = [Array.from({ length: space.size }, (_, rank) => space.pointAt(rank))];
  const layers = space.parameters.map((_, parameter): Layer => {
    const children: typeof nodes = [];
    const choices: number[] = [];
    const firstEdges = new Int32Array(nodes.length + 1);
    for (const [node, points] of nodes.entries()) {
      for (const point of points.sort((a, b) => a[parameter]! - b[parameter]!)) {
        if (choices.length === firstEdges[node] || choices.at(-1) !== point[parameter]) {
          choices.push(point[parameter]!);
          children.push([]);
        }
        children.at(-1)!.push(point);
      }
      firstEdges[node + 1] = choices.length;
    }
    const counts = new Float64Array(nodes.length);
    const isLast = parameter === space.parameters.length - 1;
    const targets = Int32Array.from(choices, (_choice, edge) => (isLast ? 0 : edge));
    nodes = children;
    return { parameter, firstEdges, choices: Int32Array.from(choices), targets, counts };
  });
  countCompletions(layers);
  return layers;
}
