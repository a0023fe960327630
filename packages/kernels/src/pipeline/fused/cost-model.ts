// The model of Ben Cheikh et al., "Tuning framework for stencil computation in heterogeneous parallel platforms",
// with their symbols in brackets. Times are in seconds.
import { product } from '../../stencil/grid/layout.ts';
import type { Halo } from '../graph.ts';

interface Rate {
  latency: number;
  /** For one operation, or for one element at one transaction per request. */
  each: number;
}

export interface Machine {
  /** (nSM) */
  units: number;
  /** What one unit holds at once (threads_SM, groups_SM, Smem_SM). */
  mostItems: number;
  mostGroups: number;
  localBytes: number;
  /** From this many resident items on, arithmetic has no latency. */
  hidingItems: number;
  rates: Record<'global' | 'local' | 'arithmetic' | 'special' | 'barrier', Rate>;
  launch: number;
}

/** One entry of the list that describes a group's work. */
export interface Work {
  kind: keyof Machine['rates'];
  count: number;
  /** For each request of a warp. */
  transactions?: number;
}

/** The points that a group's passes over a tile and its halo cover (TL'). One pass covers `pass` (Tx, Ty). */
export function paddedTile(tile: number[], pass: number[], halo: Halo): number {
  return product(pass.map((side, axis) => tile[axis]! + Math.ceil((2 * halo[axis]!) / side) * side));
}

/** How the image's tiles, of `points` each, spread over the units. */
export function scheduleOf(
  machine: Machine,
  group: { items: number; points: number; localBytes: number },
  pixels: number,
) {
  const { units, mostItems, mostGroups, localBytes } = machine;
  const fitting = Math.min(localBytes / Math.max(1, group.localBytes), mostItems / group.items, mostGroups);
  const resident = Math.max(1, Math.floor(fitting));
  const rounds = Math.floor(pixels / (units * resident * group.points));
  const left = pixels - rounds * resident * units * group.points;
  return {
    /** (R) */
    resident,
    occupancy: (resident * group.items) / mostItems,
    /** (iter) */
    rounds,
    /** The groups that the busiest unit has left (rem). The paper divides by the items, which counts something else. */
    remainder: Math.ceil(left / (group.points * units)),
  };
}

type Schedule = ReturnType<typeof scheduleOf>;

/** Of one kernel: its access, synchronisation and operation times, over the groups of the busiest unit. */
export function kernelTime(
  machine: Machine,
  { resident, occupancy, rounds, remainder }: Schedule,
  works: Work[],
): number {
  const isHidden = occupancy * machine.mostItems >= machine.hidingItems;
  let perGroup = 0;
  for (const { kind, count, transactions = 1 } of works) {
    const { latency, each } = machine.rates[kind];
    const waits = !isHidden || kind === 'global' || kind === 'local';
    perGroup += (waits ? latency : 0) + transactions * count * each;
  }
  return machine.launch + (rounds * resident + remainder) * perGroup;
}
