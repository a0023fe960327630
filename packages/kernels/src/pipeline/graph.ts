// Grids are the vertices, and the halos that stages read are the weights of the edges.
import type { Pipeline } from '@tunefarm/plan';
import { reachOf } from '../stencil/grid/taps.ts';
import { partsOf, type Term, termOf } from './terms.ts';

/** Along x, then y. */
export type Halo = number[];

export interface StageNode {
  /** The grid that it writes. */
  grid: number;
  term: Term;
  /** By grid. */
  reads: Map<number, Halo>;
}

export interface Graph {
  /** Of the grids: the inputs, then the stages. */
  names: string[];
  stages: StageNode[];
  outputs: number[];
}

/** The stages of one kernel. */
export interface Group {
  stages: StageNode[];
  /** For each grid that it touches, how far past its tile it needs it: the longest path to a grid that it stores. */
  halos: Map<number, Halo>;
  /** The grids that it reads from buffers. */
  loaded: number[];
  /** Those that it computes and reads itself, which live in local memory. */
  kept: number[];
  /** Those that it writes to buffers, for the caller or a later group. */
  stored: number[];
}

function readsOf(term: Term): Map<number, Halo> {
  const offsets = new Map<number, number[][]>();
  for (const part of partsOf(term)) {
    if (!('grid' in part)) continue;
    const read = part.kind === 'read' ? [part.offset] : part.taps.map(({ offset }) => offset);
    offsets.set(part.grid, [...(offsets.get(part.grid) ?? []), ...read]);
  }
  return new Map([...offsets].map(([grid, each]) => [grid, reachOf(each, 2)]));
}

export function graphOf({ inputs, stages, outputs }: Pipeline): Graph {
  const names = [...inputs, ...stages.map(({ name }) => name)];
  const nodes = stages.map((stage): StageNode => {
    const term: Term =
      'formula' in stage
        ? termOf(stage.formula, names)
        : { kind: 'taps', grid: names.indexOf(stage.input), taps: stage.taps };
    return { grid: names.indexOf(stage.name), term, reads: readsOf(term) };
  });
  return { names, stages: nodes, outputs: outputs.map((name) => names.indexOf(name)) };
}

/** How far a stage reads, in any of its grids. */
export function stageReach({ reads }: StageNode): Halo {
  return reachOf([...reads.values()], 2);
}

export function groupOf(graph: Graph, stages: StageNode[]): Group {
  const isReadBy = (readers: StageNode[], grid: number) => readers.some(({ reads }) => reads.has(grid));
  const others = graph.stages.filter((stage) => !stages.includes(stage));
  const computed = stages.map(({ grid }) => grid);
  const halos = new Map<number, Halo>(computed.map((grid) => [grid, [0, 0]]));
  for (const { grid, reads } of stages.toReversed()) {
    for (const [source, edge] of reads) {
      const path = edge.map((reach, axis) => reach + halos.get(grid)![axis]!);
      halos.set(source, reachOf([path, halos.get(source) ?? [0, 0]], 2));
    }
  }
  return {
    stages,
    halos,
    loaded: [...halos.keys()].filter((grid) => !computed.includes(grid)).sort((a, b) => a - b),
    kept: computed.filter((grid) => isReadBy(stages, grid)),
    stored: computed.filter((grid) => graph.outputs.includes(grid) || isReadBy(others, grid)),
  };
}

/** A grouping has a letter for each stage. Stages of one letter share a kernel, and `a` runs first. */
export function groupsOf(graph: Graph, grouping: string): Group[] {
  return [...new Set(grouping)].sort().map((letter) =>
    groupOf(
      graph,
      graph.stages.filter((_, index) => grouping[index] === letter),
    ),
  );
}

/** The grids that it copies to local memory when staging is on. One that is read at a single point gains nothing. */
export function stagedOf({ loaded, halos }: Group): number[] {
  return loaded.filter((grid) => halos.get(grid)!.some((reach) => reach > 0));
}

export function localGridsOf(group: Group, staging: boolean): number[] {
  return [...(staging ? stagedOf(group) : []), ...group.kept];
}

/** The stages in runs, such that each run reads only what earlier ones wrote. A barrier follows all but the last. */
export function phasesOf({ stages }: Group): StageNode[][] {
  const phases: StageNode[][] = [[]];
  for (const stage of stages) {
    if (phases.at(-1)!.some(({ grid }) => stage.reads.has(grid))) phases.push([]);
    phases.at(-1)!.push(stage);
  }
  return phases;
}
