import type { Code } from '../../writer/code.ts';
import type { Kernel } from '../../writer/dialect.ts';
import type { Index } from '../../writer/indices.ts';
import type { Style } from '../transform.ts';
import type { Block } from './block.ts';
import type { StagedOperand } from './stage.ts';

/** Columns that were transformed beforehand, into panels of `panelWidthOf(block)`. It may use `state`. */
export interface StoredOperand {
  read(panel: Index, offset: Index, depth: Index): string;
}

/** One product for each state, with the transforms on both ends, in one kernel. */
export interface FusedProduct extends Pick<Kernel, 'name' | 'reads' | 'writes'> {
  block: Block;
  /** Independent products, along the launch's third axis. */
  layers: number;
  head: Code;
  /** At least 1, and the same for the whole group. */
  slices: Index;
  /** What the operands need to know of the slice, which is named `slice`. */
  sliceHead: Code;
  /** The steps from the start of the slice to the end of the sum. Absent where all slices are whole. */
  depthLeft: Index | undefined;
  rows: StagedOperand;
  columns: StagedOperand | StoredOperand;
  /** Transforms and stores the sums at `row` and `column`, with lanes along the columns. */
  finish(style: Style, get: (state: Index) => string): Code;
}
