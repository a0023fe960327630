import type { Outputs } from '../../api/client.ts';
import { counted, formatResultAndTime, formatShare } from '../../text/format.ts';
import { type Filter, filterLabel } from '../view.ts';

export type Heatmap = Outputs['analysis']['heatmap'];

export interface Grid extends Heatmap {
  /** Null where pruned cells cannot be told from untried ones. */
  pruned: number[] | null;
  flops: number | null;
  verified: boolean;
  /** Of the whole search, whatever the filters. */
  bestMs: number | null;
}

export type CellState = 'timed' | 'failed' | 'untried' | 'pruned';

export interface Cell {
  x: number;
  y: number;
  state: CellState;
  trials: number;
  timed: number;
  bestMs: number | null;
}

/** Every cell, row by row. */
export function cellsOf({ x, y, cells, pruned }: Grid): Cell[] {
  const columns = x.values.length;
  const tried = new Map(cells.map((cell) => [cell.y * columns + cell.x, cell]));
  const empty = new Set(pruned);
  return Array.from({ length: columns * y.values.length }, (_, index) => {
    const cell = tried.get(index);
    if (cell) return { ...cell, state: cell.timed > 0 ? 'timed' : 'failed' };
    const state = empty.has(index) ? 'pruned' : 'untried';
    return { x: index % columns, y: Math.floor(index / columns), state, trials: 0, timed: 0, bestMs: null };
  });
}

/** What pins a column or a row. An axis without a parameter pins nothing. */
export function filtersAt({ names, values }: Heatmap['x'], index: number): Filter[] {
  return names.length > 0 ? [{ names, value: String(values[index]) }] : [];
}

export const cellFilters = (grid: Grid, cell: Cell) => [
  ...filtersAt(grid.x, cell.x),
  ...filtersAt(grid.y, cell.y),
];

export function describeCell(grid: Grid, cell: Cell): string[] {
  const place = cellFilters(grid, cell).map(filterLabel).join(', ') || 'All trials';
  if (cell.state === 'pruned') return [place, 'Pruned: no config here passes the constraints'];
  if (cell.state === 'untried') return [place, grid.pruned ? 'Untried' : 'Untried or pruned'];
  if (cell.bestMs === null) return [place, `${counted(cell.trials, 'trial')} failed, and none was timed`];
  const failed = cell.trials - cell.timed;
  return [
    place,
    `${formatResultAndTime(grid.flops, cell.bestMs)}${grid.verified ? '' : ' (unverified)'}`,
    `${formatShare(Math.min(1, (grid.bestMs ?? cell.bestMs) / cell.bestMs))} of the best speed`,
    `Best of ${counted(cell.trials, 'trial')}${failed > 0 ? `, of which ${failed} failed` : ''}`,
  ];
}
