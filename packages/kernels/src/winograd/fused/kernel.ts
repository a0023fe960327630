import { declareCoordinates } from '../../operations/naive-kernel.ts';
import { declareSums, eachSum, sumName } from '../../tile/multiply.ts';
import { blockCount } from '../../tile/tiling.ts';
import { block as braces, type Code, constant, loop, repeat } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { type Index, plus, times } from '../../writer/indices.ts';
import { skew } from '../panels.ts';
import { floatsOf, itemsOf } from './block.ts';
import type { FusedProduct } from './product.ts';
import { columnSlot, floats, halves, rowSlot, sliceCode } from './slice.ts';
import { overTasks, styleFor } from './stage.ts';

export function fusedKernel(dialect: Dialect, product: FusedProduct): Kernel {
  const { name, reads, writes, block } = product;
  const { rows, columns } = block.tiling;
  const { body, length } = (block.serial ? jobsInTurn : jobsTogether)(dialect, product);
  const items = itemsOf(block);
  return {
    name,
    reads,
    writes,
    localArrays: [
      { name: floats.name, width: 1, length, aligned: true, ...(block.halves && { asHalves: halves.name }) },
    ],
    local: [items, 1, 1],
    global: [items * blockCount(rows), blockCount(columns), product.layers],
    body: [
      constant('rowStart', times(dialect.groupId(0), floatsOf(rows))),
      constant('columnBlock', dialect.groupId(1)),
      constant('columnStart', times('columnBlock', floatsOf(columns))),
      product.head,
      body,
    ],
  };
}

/** The output transform of `lines` rows of the block, whose sums lie at `indexOf` in local memory. */
function finishLines(
  dialect: Dialect,
  { block, finish }: FusedProduct,
  lines: number,
  rowOf: (line: Index) => Index,
  indexOf: (state: Index, line: Index, slot: Index) => Index,
): Code {
  const { rows, columns } = block.tiling;
  const style = styleFor(dialect, block, lines * floatsOf(columns), floatsOf(columns), columns.extent);
  const guards = [rows, columns]
    .filter((side) => side.extent % floatsOf(side) !== 0)
    .map((side) => `${side.name} < ${side.extent}`);
  return overTasks(
    block,
    { lineTask: lines, slotTask: floatsOf(columns) / style.width },
    'item',
    constant('slot', times('slotTask', style.width)),
    constant('row', plus('rowStart', rowOf('lineTask'))),
    constant('column', 'columnStart + slot'),
    braces(
      guards.length > 0 ? `if (${guards.join(' && ')})` : '',
      finish(style, (state) =>
        dialect.aligned('local').load(floats, indexOf(state, 'lineTask', 'slot'), style.width),
      ),
    ),
  );
}

/** An item for each job. At the end the sums change hands through the stage, one row of each job at a time. */
function jobsTogether(dialect: Dialect, product: FusedProduct) {
  const slice = sliceCode(dialect, product, 0);
  const { block } = product;
  const { states, tiling } = block;
  const { rows, columns } = tiling;
  const stride = rows.items * floatsOf(columns);
  const indexOf = (state: Index, line: Index, slot: Index) =>
    plus(times(state, stride), times(line, floatsOf(columns)), slot);
  const handOver = (row: number) =>
    repeat(columns.values, (value) =>
      dialect
        .aligned('local')
        .store(
          floats,
          indexOf('state', 'rowItem', columnSlot(block, value)),
          columns.width,
          sumName(row, value),
        ),
    );
  const body = [
    constant('item', dialect.localId(0)),
    declareCoordinates('item', { state: states, rowItem: rows.items, columnItem: columns.items }),
    declareSums(dialect, tiling),
    loop(
      'slice',
      { to: product.slices },
      slice.fill,
      dialect.barrier,
      slice.multiply,
      block.buffers === 1 && dialect.barrier,
    ),
    block.buffers > 1 && dialect.barrier,
    loop(
      'turn',
      { to: rows.values },
      repeat(rows.values, (row) => braces(`if (turn == ${row})`, handOver(row))),
      dialect.barrier,
      finishLines(dialect, product, rows.items, (line) => plus(times(line, rows.values), 'turn'), indexOf),
      dialect.barrier,
    ),
  ];
  return { body, length: Math.max(slice.length, states * stride) };
}

/** One item, and no barriers. Local memory is a CPU's cache here, and holds all the block's sums. */
function jobsInTurn(dialect: Dialect, product: FusedProduct) {
  const { block, slices } = product;
  const { states, tiling } = block;
  const { rows, columns } = tiling;
  const stride = floatsOf(rows) * floatsOf(columns) + skew;
  const slice = sliceCode(dialect, product, states * stride);
  const { load, store } = dialect.aligned('local');
  const indexOf = (state: Index, line: Index, slot: Index) =>
    plus(times(state, stride), times(line, floatsOf(columns)), slot);
  const eachStored = (code: (index: Index, sum: string) => Code) =>
    eachSum(tiling, (row, value) =>
      code(indexOf('state', rowSlot(block, row), columnSlot(block, value)), sumName(row, value)),
    );
  const job = [
    declareSums(dialect, tiling),
    slice.multiply,
    slices !== 1 &&
      braces(
        'if (slice > 0)',
        eachStored((index, sum) => `${sum} += ${load(floats, index, columns.width)};`),
      ),
    eachStored((index, sum) => store(floats, index, columns.width, sum)),
  ];
  const jobs = loop(
    'state',
    { to: states },
    loop('columnItem', { to: columns.items }, loop('rowItem', { to: rows.items }, job)),
  );
  const body = [
    loop('slice', { to: slices }, slice.fill, jobs),
    finishLines(dialect, product, floatsOf(rows), (line) => line, indexOf),
  ];
  return { body, length: slice.length + states * stride };
}
