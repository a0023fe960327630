import type { Config } from '@tunefarm/plan';
import { helpersOf, type Walk, walkOf } from '../../stencil/grid/access.ts';
import { valuesAlong } from '../../stencil/grid/knobs.ts';
import { type Box, coordinates, localArrayOf, localGrid, product } from '../../stencil/grid/layout.ts';
import { forEachPoint, sharedSpans } from '../../stencil/grid/sweep.ts';
import type { Draft } from '../../writer/assemble.ts';
import { type Code, constant } from '../../writer/code.ts';
import type { Axis, Dialect, Kernel } from '../../writer/dialect.ts';
import { plus, times } from '../../writer/indices.ts';
import { writeTerm } from '../formula.ts';
import {
  type Group,
  groupsOf,
  type Halo,
  localGridsOf,
  phasesOf,
  type StageNode,
  stagedOf,
  stageReach,
} from '../graph.ts';
import { callersBuffers, memoryOf, type PipelineProblem, sourceGrid } from '../problem.ts';
import { marginsOf, paddedSizes, spareOf } from './tiles.ts';

export function draftFused(dialect: Dialect, problem: PipelineProblem, config: Config): Draft {
  const { graph, sizes, border } = problem;
  const walk = walkOf(dialect, problem, config);
  return {
    title: `A pipeline of ${graph.stages.length} stages on ${sizes.join(' x ')} points, border=${border}`,
    buffers: callersBuffers(problem),
    helpers: helpersOf(walk),
    setup: [],
    steps: groupsOf(graph, String(config.GROUPING)).map((group, index) => ({
      name: `group${index}`,
      ...groupKernel(walk, problem, group, config),
    })),
  };
}

/**
 * A work-group computes each grid on its tile and that grid's halo, as far as they lie in the image. Reads past the
 * edge follow the border's rule in every stage, so all groupings give what no fusion gives.
 */
function groupKernel(
  walk: Walk,
  problem: PipelineProblem,
  group: Group,
  config: Config,
): Omit<Kernel, 'name'> {
  const { dialect, sizes, vector } = walk;
  const { halos, loaded, stored } = group;
  const tile = valuesAlong('TILE', sizes, config);
  const corner = (axis: number) => `${coordinates[axis]}0`;
  const boxOf = (halo: Halo): Box =>
    marginsOf(halo, vector).map((margin, axis) => [
      plus(corner(axis), -margin),
      plus(corner(axis), tile[axis]! + margin),
    ]);
  const tiles = new Map(
    localGridsOf(group, config.STAGE === true).map((grid) => {
      const halo = halos.get(grid)!;
      const first = boxOf(halo).map(([from]) => from);
      return [grid, localGrid(`tile${grid}`, paddedSizes(tile, halo, vector), first, spareOf(vector))];
    }),
  );
  const spansOf = (grid: number) => sharedSpans(walk, boxOf(halos.get(grid)!));

  const copy = (grid: number): Code =>
    forEachPoint(walk, spansOf(grid), [0, 0], (point) =>
      point.write(tiles.get(grid)!, point.read(sourceGrid(problem, grid))),
    );

  function compute(stage: StageNode): Code {
    const { grid, term } = stage;
    const overlaps = halos.get(grid)!.some((reach) => reach > 0);
    return forEachPoint(walk, spansOf(grid), stageReach(stage), (point) => {
      const read = (source: number, offset: number[]) =>
        point.read(tiles.get(source) ?? sourceGrid(problem, source), offset);
      const value = writeTerm(dialect, vector, { read, define: point.define }, term);
      if (tiles.has(grid)) point.write(tiles.get(grid)!, value);
      // The halo's points are other groups' to store.
      if (stored.includes(grid))
        point.write(sourceGrid(problem, grid), value, overlaps ? boxOf([0, 0]) : undefined);
    });
  }

  const copies = config.STAGE ? stagedOf(group).map(copy) : [];
  const phases = [copies, ...phasesOf(group).map((phase) => phase.map(compute))].filter(
    ({ length }) => length > 0,
  );
  return {
    ...memoryOf(problem, loaded, stored),
    localArrays: [...tiles.values()].map(localArrayOf),
    global: sizes.map((size, axis) => Math.ceil(size / tile[axis]!) * walk.group[axis]!),
    local: walk.group,
    body: [
      tile.map((side, axis) => constant(corner(axis), times(dialect.groupId(axis as Axis), side))),
      phases.map((phase, index) => [index > 0 && product(walk.group) > 1 && dialect.barrier, phase]),
    ],
  };
}
