import { type Code, constant, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../writer/indices.ts';

/**
 * One side of the result, cut into a block for each group and `values` for each item. An item's rows are
 * neighbouring scalars. Its columns are vectors that alternate with the other items', so that loads coalesce.
 *
 * Rows or a vector that would cross the edge are moved back to end on it. So no load needs a guard, some
 * sums are computed twice, and only the stores must know.
 */
export interface Side {
  name: 'row' | 'column';
  /** In floats. */
  extent: number;
  /** A group's items along this side. */
  items: number;
  values: number;
  /** The floats in a value. */
  width: number;
  /** Columns that are neighbouring scalars, as rows always are. */
  adjacent?: boolean;
}

/** Vectors of `width` run along the reduction. Their products go into lane-wise sums, or through `dot`. */
export interface InnerForm {
  width: number;
  dot: boolean;
}

export interface Tiling {
  rows: Side;
  columns: Side;
  /** The steps of the reduction in one pass of the main loop. */
  stepsPerPass: number;
  /** Whether a group copies each pass's operands into local memory. */
  staged: boolean;
  /** Staged: local memory holds two passes, and the next is fetched while this one is multiplied. */
  doubleBuffered?: boolean;
  /** Staged: each step in local memory is followed by spare floats. */
  padded?: boolean;
  /** Not staged: the items along the group's third axis, which share each reduction. */
  split?: number;
  /** Not staged: the steps of a row that one load brings. */
  rowSteps?: number;
  /** A row's value is copied into a vector before it is multiplied. */
  splats?: boolean;
  /** Without it, the product has the outer form: vectors run along the columns. */
  inner?: InnerForm;
}

/** Where a value lies: at `position` along its side, and at `offset` in a `panel` once packed. */
export interface Place {
  position: Index;
  panel: Index;
  offset: Index;
  /** One of the item's own, so the same in every step. */
  own?: boolean;
}

export const isAdjacent = (side: Side): boolean => side.name === 'row' || side.adjacent === true;

export const valuesPerBlock = (side: Side): number => side.items * side.values;
export const blockCount = (side: Side): number =>
  Math.ceil(side.extent / (valuesPerBlock(side) * side.width));
export const overhangs = (side: Side): boolean => side.extent % (valuesPerBlock(side) * side.width) !== 0;

/** A run is neighbouring floats that move back from the edge together: one item's rows, or one vector. */
export const valuesPerRun = (side: Side): number => (isAdjacent(side) ? side.values : 1);

/** A panel holds what is read together: one item's rows, or a whole group's columns. */
export const valuesPerPanel = (side: Side): number => (isAdjacent(side) ? side.values : valuesPerBlock(side));

export const blockOf = (side: Side): Index => (blockCount(side) === 1 ? 0 : `${side.name}Block`);
export const itemOf = (side: Side): Index => (side.items === 1 ? 0 : `${side.name}Item`);

/** Which of its block's values is this item's value number `value`. */
export function slotOf(side: Side, value: number): Index {
  return isAdjacent(side)
    ? plus(times(itemOf(side), side.values), value)
    : plus(itemOf(side), value * side.items);
}

/** Where the item's value would lie if nothing were moved back from the edge. */
export function unmovedPosition(side: Side, value: number): Index {
  return times(plus(times(blockOf(side), valuesPerBlock(side)), slotOf(side, value)), side.width);
}

/** The place of one of the item's own values. It uses the names from `declarePlaces`. */
export function ownPlace(side: Side, value: number): Place {
  if (!isAdjacent(side)) {
    return { position: `column${value}`, panel: blockOf(side), offset: slotOf(side, value), own: true };
  }
  const panel = plus(times(blockOf(side), side.items), itemOf(side));
  return { position: plus(side.name, value), panel, offset: value, own: true };
}

/** The place of value number `value` in any run, counted from the start of the side. */
export function placeInRun(side: Side, run: Index, value: Index): Place {
  const position = plus(movedBack(side, times(run, valuesPerRun(side) * side.width)), value);
  if (isAdjacent(side)) return { position, panel: run, offset: value };
  return {
    position,
    panel: quotient(run, valuesPerPanel(side)),
    offset: remainder(run, valuesPerPanel(side)),
  };
}

/** Names this item's block, its place in the group, and its rows and columns. Columns run along axis 0. */
export function declarePlaces(dialect: Dialect, tiling: Tiling, blocks: Record<Side['name'], Index>): Code {
  const { rows, columns } = tiling;
  return [
    [rows, columns].map((side) => [
      blockCount(side) > 1 && constant(`${side.name}Block`, blocks[side.name]),
      side.items > 1 && constant(`${side.name}Item`, dialect.localId(side === columns ? 0 : 1)),
    ]),
    (overhangs(rows) || overhangs(columns)) && '// What would cross an edge is moved back to end on it.',
    [rows, columns].map((side) =>
      repeat(side.values / valuesPerRun(side), (value) =>
        constant(String(ownPlace(side, value).position), movedBack(side, unmovedPosition(side, value))),
      ),
    ),
  ];
}

/** The launch of so many groups along each axis. */
export function launchGroups({ rows, columns, split = 1 }: Tiling, groups: [number, number, number]) {
  const local = [columns.items, rows.items, split];
  return { local, global: groups.map((count, axis) => count * local[axis]!) };
}

function movedBack(side: Side, position: Index): Index {
  if (!overhangs(side)) return position;
  const last = side.extent - valuesPerRun(side) * side.width;
  return typeof position === 'number' ? Math.min(position, last) : `min(${position}, ${last})`;
}
