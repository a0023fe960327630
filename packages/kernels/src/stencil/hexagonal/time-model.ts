// The model of Prajapati et al., "Simple, Accurate, Analytical Time Modeling and Optimal Tile Size Selection for
// GPGPU Stencils", with their symbols in brackets. Theirs is for slopes of 1. Times are in seconds.
import type { Hexagon } from './geometry.ts';

export interface Machine {
  /** (nSM) */
  units: number;
  /** The points that a unit computes at once (nV). */
  lanes: number;
  /** Of one unit, in words (M_SM). */
  localWords: number;
  mostResident: number;
  /** To move a word from or to global memory (L). */
  word: number;
  /** (τ) */
  barrier: number;
  /** (Tsync) */
  launch: number;
  /** For one step of one lane (Citer). */
  iteration: number;
}

export interface Terms {
  /** (Nw) */
  wavefronts: number;
  /** In each wavefront (w). */
  hexagons: number;
  /** In each hexagon (n). Undefined in 1D, where a hexagon is not cut. */
  chunks: number | undefined;
  /** (Mtile) */
  tileWords: number;
  /** Of one chunk (m'). */
  transfer: number;
  /** Of one chunk (c). */
  compute: number;
}

export function termsOf(
  machine: Machine,
  { rows, sides, slopes }: Hexagon,
  sizes: number[],
  steps: number,
): Terms {
  const last = sizes.length - 1;
  const [side, slope] = [sides[last]!, slopes[last]!];
  let [section, chunks, tileWords] = [1, 1, 2 * (side + slope * (last === 0 ? rows : rows + 1))];
  for (let axis = 0; axis < last; axis++) {
    section *= sides[axis]!;
    chunks *= (sizes[axis]! + slopes[axis]! * rows) / sides[axis]!;
    tileWords *= sides[axis]! + slopes[axis]! * (rows + 1);
  }
  let iterations = 0;
  for (let row = 0; row < rows / 2; row++)
    iterations += Math.ceil(((side + 2 * slope * row) * section) / machine.lanes);
  return {
    wavefronts: 2 * Math.ceil(steps / rows),
    // The paper's pitch, which is two slopes more than the kernel's.
    hexagons: Math.ceil(sizes[last]! / (2 * side + slope * rows)),
    chunks: last === 0 ? undefined : Math.ceil(chunks),
    tileWords,
    transfer: 2 * section * (side + 2 * slope * rows) * machine.word + 2 * machine.barrier,
    compute: 2 * machine.iteration * iterations + rows * machine.barrier,
  };
}

/** (Talg), with `resident` groups on each unit (k). One group's transfers hide behind another's arithmetic. */
export function timeWith(machine: Machine, terms: Terms, resident: number): number {
  const { wavefronts, hexagons, chunks, transfer, compute } = terms;
  const longer = Math.max(transfer, compute);
  let groups = transfer + compute + (resident - 1) * longer;
  if (chunks !== undefined) groups = resident === 1 ? groups * chunks : transfer + resident * longer * chunks;
  return wavefronts * (machine.launch + groups * Math.ceil(Math.ceil(hexagons / resident) / machine.units));
}

export function mostResident(machine: Machine, { tileWords }: Terms): number {
  return Math.max(1, Math.min(machine.mostResident, Math.floor(machine.localWords / tileWords)));
}

/**
 * The paper leaves k open. This takes the best that fits: the largest would charge a last, nearly empty round
 * in full, although a GPU spreads its groups over all units.
 */
export function leastTime(machine: Machine, terms: Terms): number {
  let least = Number.POSITIVE_INFINITY;
  for (let resident = mostResident(machine, terms); resident >= 1; resident--)
    least = Math.min(least, timeWith(machine, terms, resident));
  return least;
}

/**
 * Every point's steps, with no lane idle. The paper's pitch counts only half of the thinnest hexagons, so those
 * would be predicted below this, and would fill the shortlist.
 */
export function computeFloor({ iteration, units, lanes }: Machine, updates: number): number {
  return (updates * iteration) / (units * lanes);
}
