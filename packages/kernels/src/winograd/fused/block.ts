import { type Config, InputError } from '@tunefarm/plan';
import type { Side, Tiling } from '../../tile/tiling.ts';
import type { Extents } from '../fit.ts';

/**
 * One group's share of the products. A job is one state's register tile. Either each job has an item, which
 * keeps its sums through all slices, or the group is a single item that does the jobs in turn.
 */
export interface Block {
  states: number;
  /** Its `items` count the register tiles along each side, and a pass is a slice. */
  tiling: Tiling;
  serial: boolean;
  /** With two, a slice is written while slower items still read the one before, which saves a barrier. */
  buffers: number;
  banks: 'plain' | 'padded' | 'rotated';
  /** Whether local memory holds the transformed values as halves. */
  halves: boolean;
}

export function blockOf(config: Config, states: number, extents: Extents): Block {
  const width = Number(config.VECTOR);
  if (Number(config.N_THR) % width !== 0) {
    throw new InputError(`VECTOR=${width} does not divide N_THR=${config.N_THR}.`);
  }
  const serial = config.SERIAL === true;
  const halves = config.HALF_STAGE === true;
  if (serial && halves) throw new InputError('HALF_STAGE=true needs SERIAL=false.');
  const rows: Side = {
    name: 'row',
    extent: extents.row,
    items: Number(config.M_DIM),
    values: Number(config.M_THR),
    width: 1,
  };
  const columns: Side = {
    name: 'column',
    extent: extents.column,
    items: Number(config.N_DIM),
    values: Number(config.N_THR) / width,
    width,
  };
  return {
    states,
    tiling: { rows, columns, stepsPerPass: Number(config.K_BLK), staged: true },
    serial,
    buffers: Number(config.BUFFERS),
    banks: (config.BANKS ?? 'plain') as Block['banks'],
    halves,
  };
}

export const floatsOf = (side: Side): number => side.items * side.values * side.width;

export function itemsOf({ serial, states, tiling }: Block): number {
  return serial ? 1 : states * tiling.rows.items * tiling.columns.items;
}

/** The columns that are read together: a job's own on a CPU, and the whole block's where loads coalesce. */
export function panelWidthOf({ serial, tiling: { columns } }: Block): number {
  return serial ? columns.values * columns.width : floatsOf(columns);
}
