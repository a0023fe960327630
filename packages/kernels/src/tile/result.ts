import type { PlanBuffer } from '@tunefarm/plan';
import { block, type Code, repeat } from '../writer/code.ts';
import type { Dialect, Memory } from '../writer/dialect.ts';
import { type Index, plus } from '../writer/indices.ts';

/** Where a product's sums go. */
export interface Result {
  reads: Memory[];
  writes: Memory[];
  /** Each `pooled` rows are one row of the result: their largest. An item has whole such sets. */
  pooled?: number;
  /** `value` has `width` lanes, for the columns from `column` on. */
  store(row: Index, column: Index, width: number, value: string): Code;
}

/** A result in a buffer, in which neighbouring columns lie `columnStride` apart. */
export function bufferResult(
  dialect: Dialect,
  buffer: PlanBuffer,
  indexOf: (row: Index, column: Index) => Index,
  columnStride = 1,
): Result {
  function store(row: Index, column: Index, width: number, value: string): Code {
    const index = indexOf(row, column);
    if (width === 1 || columnStride === 1) return dialect.store(buffer, index, width, value);
    return repeat(width, (lane) =>
      dialect.store(buffer, plus(index, lane * columnStride), 1, dialect.lane(value, lane)),
    );
  }
  return { reads: [], writes: [buffer], store };
}

/** What is done to each sum before it is stored. */
export interface Epilogue {
  /** One for each row, or for each column. */
  biases: PlanBuffer | undefined;
  along: 'row' | 'column';
  relu: boolean;
}

export function withEpilogue(dialect: Dialect, result: Result, { biases, along, relu }: Epilogue): Result {
  if (!biases && !relu) return result;
  function store(row: Index, column: Index, width: number, sum: string): Code {
    const bias =
      biases && (along === 'row' ? dialect.load(biases, row, 1) : dialect.load(biases, column, width));
    const biased = bias ? `${sum} + ${bias}` : sum;
    const value = relu ? `max(${biased}, ${dialect.zero(width)})` : biased;
    return block(
      '',
      `const ${dialect.reals(width)} value = ${value};`,
      result.store(row, column, width, 'value'),
    );
  }
  return { ...result, reads: [...result.reads, ...(biases ? [biases] : [])], store };
}
