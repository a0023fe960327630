// Hexagons tile the plane of time and the slowest axis. The other axes are skewed in time, and cut into chunks.
import type { Config } from '@tunefarm/plan';
import { roundUp } from '../../writer/sizes.ts';
import { valuesAlong } from '../grid/knobs.ts';
import type { StencilProblem } from '../problem.ts';

export interface Hexagon {
  /** Its steps: an even number. */
  rows: number;
  /** Along each axis: a chunk's size, and last the length of the hexagon's first row. */
  sides: number[];
  /** Along each axis: how far a row's ends move in one step. */
  slopes: number[];
}

/** Along a row it is whole vectors, so that every step stores them aligned. */
export function slopesOf(radius: number[], vector: number): number[] {
  return radius.map((reach, axis) => (axis === 0 ? roundUp(Math.max(1, reach), vector) : reach));
}

export function hexagonOf({ sizes, radius }: StencilProblem, config: Config): Hexagon {
  return {
    rows: Number(config.TILE_T),
    sides: valuesAlong('TILE', sizes, config),
    slopes: slopesOf(radius, Number(config.VECTOR)),
  };
}

/** How far the longest row stands out past the first, on each side. */
export function overhangOf({ rows, slopes }: Hexagon): number {
  return slopes.at(-1)! * (rows / 2 - 1);
}

/** From one hexagon to the next in a launch. Odd launches are shifted by half of it. */
export function pitchOf(hexagon: Hexagon): number {
  return 2 * (hexagon.sides.at(-1)! + overhangOf(hexagon));
}

/** The sizes of the box that one chunk reads. */
export function footprintOf({ rows, sides, slopes }: Hexagon): number[] {
  return sides.map((side, axis) => side + slopes[axis]! * (axis === sides.length - 1 ? rows : rows + 1));
}

/** Along each skewed axis. */
export function chunksOf({ rows, sides, slopes }: Hexagon, sizes: number[]): number[] {
  return sizes
    .slice(0, -1)
    .map((size, axis) => Math.ceil((size + slopes[axis]! * (rows - 1)) / sides[axis]!));
}

export function wavefrontCount({ rows }: Hexagon, steps: number): number {
  return Math.ceil((2 * steps) / rows) + 1;
}

/** One launch: a line of hexagons. The first starts half a hexagon before step 0. */
interface Wavefront {
  /** Of row 0. */
  firstStep: number;
  /** The rows whose steps exist. */
  firstRow: number;
  endRow: number;
  /** Where the first hexagon's first row starts. */
  shift: number;
  hexagons: number;
}

export function wavefrontOf(hexagon: Hexagon, { sizes, steps }: StencilProblem, index: number): Wavefront {
  const pitch = pitchOf(hexagon);
  const firstStep = ((index - 1) * hexagon.rows) / 2;
  const shift = ((index % 2) * pitch) / 2;
  return {
    firstStep,
    firstRow: Math.max(0, -firstStep),
    endRow: Math.min(hexagon.rows, steps - firstStep),
    shift,
    hexagons: Math.max(1, Math.ceil((sizes.at(-1)! + overhangOf(hexagon) - shift) / pitch)),
  };
}
