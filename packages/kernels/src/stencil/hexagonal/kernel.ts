// One group computes one hexagon, chunk by chunk. Even rows read `even` and write `odd`, and odd rows the reverse.
import type { Config } from '@tunefarm/plan';
import { block, type Code, constant, loop } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { grouped, type Index, plus, quotient, remainder, times } from '../../writer/indices.ts';
import { walkOf } from '../grid/access.ts';
import {
  type Box,
  coordinates,
  type Grid,
  localArrayOf,
  localGrid,
  product,
  stridesOf,
  wholeGrid,
} from '../grid/layout.ts';
import { forEachPoint, sharedSpans } from '../grid/sweep.ts';
import { type StencilProblem, stencilGrids } from '../problem.ts';
import { stepOver } from '../step.ts';
import { chunksOf, footprintOf, hexagonOf, overhangOf, pitchOf } from './geometry.ts';

const minus = (a: Index, b: Index) => (typeof b === 'number' ? plus(a, -b) : `${a} - ${grouped(b)}`);

/** With `onlyRows`, for a probe, local memory is filled and stored once for the hexagon, not for each chunk. */
export function hexagonKernel(
  dialect: Dialect,
  problem: StencilProblem,
  config: Config,
  onlyRows = false,
): Omit<Kernel, 'global'> & { local: number[] } {
  const { sizes } = problem;
  const hexagon = hexagonOf(problem, config);
  const { rows, sides, slopes } = hexagon;
  const walk = walkOf(dialect, problem, config);
  const [last, isShared] = [sizes.length - 1, product(walk.group) > 1];
  const chunks = chunksOf(hexagon, sizes);
  const corner = (axis: number) => `${coordinates[axis]}0`;

  function computeRow(row: Index, from: Grid, to: Grid): Code {
    const box: Box = sides.map((side, axis) => {
      const moved = times(axis === last ? 'out' : row, slopes[axis]!);
      const start = minus(corner(axis), moved);
      return [start, axis === last ? plus(corner(axis), side, moved) : plus(start, side)];
    });
    return [
      block(
        `if (${row} >= firstRow && ${row} < endRow)`,
        constant('out', `min(${row}, ${minus(rows - 1, row)})`),
        stepOver(walk, problem, sharedSpans(walk, box), from, to),
      ),
      isShared && (config.STAGE ? dialect.barrier : dialect.fullBarrier),
    ];
  }

  const computeRows = ([even, odd]: Grid[]) =>
    loop('row', { to: rows, by: 2 }, computeRow('row', even!, odd!), computeRow(plus('row', 1), odd!, even!));

  /** What the chunk's rows write, widened by `margin` steps. */
  const covered = (margin: number): Box =>
    sides.map((side, axis) => {
      const extra = margin * slopes[axis]!;
      const [before, after] =
        axis === last ? [overhangOf(hexagon), overhangOf(hexagon)] : [slopes[axis]! * (rows - 1), 0];
      return [plus(corner(axis), -before - extra), plus(corner(axis), side + after + extra)];
    });

  function copy(box: Box, from: Grid[], to: Grid[]): Code {
    const copying = forEachPoint(walk, sharedSpans(walk, box), [0], (point) => {
      for (const [index, grid] of from.entries()) point.write(to[index]!, point.read(grid));
    });
    return [onlyRows ? block('if (chunk == 0)', copying) : copying, isShared && dialect.fullBarrier];
  }

  const planes = ['even', 'odd'].map((name) => wholeGrid(name, 'scratch', sizes));
  const firstRead = covered(1).map(([from]) => from);
  const tiles = ['evenTile', 'oddTile'].map((name) => localGrid(name, footprintOf(hexagon), firstRead));
  const computeChunk = config.STAGE
    ? [copy(covered(1), planes, tiles), computeRows(tiles), copy(covered(0), tiles, planes)]
    : computeRows(planes);
  const chunkCorners = stridesOf(chunks).map((stride, axis) => {
    const position = quotient('chunk', stride);
    return constant(
      corner(axis),
      times(axis === last - 1 ? position : remainder(position, chunks[axis]!), sides[axis]!),
    );
  });
  return {
    name: 'stencil_hexagonal',
    reads: stencilGrids(problem).inputs.slice(1),
    writes: planes.map(({ buffer }) => buffer),
    localArrays: config.STAGE ? tiles.map(localArrayOf) : [],
    local: walk.group,
    body: [
      constant(corner(last), plus(times(dialect.groupId(0), pitchOf(hexagon)), 'shift')),
      loop('chunk', { to: product(chunks) }, chunkCorners, computeChunk),
    ],
  };
}
