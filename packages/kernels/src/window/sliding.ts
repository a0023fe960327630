import type { Config } from '@tunefarm/plan';
import { volumeOf } from '../operations/contraction.ts';
import type { Flat, Sizes } from '../tile/affine.ts';
import { tilingOf } from '../tile/knobs.ts';
import { eachSum, storeSums, sumName } from '../tile/multiply.ts';
import { namesFor } from '../tile/outer-knobs.ts';
import type { Outlet } from '../tile/outlet.ts';
import { loopsOver } from '../tile/product.ts';
import { blockCount, declarePlaces, launchGroups, ownPlace } from '../tile/tiling.ts';
import { block, type Code, constant, repeat } from '../writer/code.ts';
import type { Dialect, Kernel, Memory } from '../writer/dialect.ts';
import type { Index } from '../writer/indices.ts';
import type { Window } from './window.ts';

/** The axis of the outputs along which vectors run. */
export type LaneAxis = 'image' | 'channel' | 'q';

/** A window that is reduced within each channel. In an `at`, the lanes run along the first flat index. */
export interface Sliding {
  name: string;
  window: Window;
  lanes: LaneAxis;
  reads: Memory[];
  outputs: Outlet;
  start: number;
  /** The values that one tap needs. */
  operands(at: Flat[], width: number): string[];
  accumulate(sum: string, operands: string[]): string;
  finish(sum: string, at: Flat[], width: number): string;
}

/** The images' fastest axis that can fill a vector, or else their longest. */
export function laneAxisOf({ images, sizes }: Window): LaneAxis {
  const axes = Object.keys(images.sizes)
    .reverse()
    .flatMap((axis) => (axis === 'y' ? [] : [(axis === 'x' ? 'q' : axis) as LaneAxis]));
  return axes.find((axis) => sizes[axis] >= 4) ?? axes.toSorted((a, b) => sizes[b] - sizes[a])[0]!;
}

/** An item's rows are neighbouring places, which share pixels. Each group has one of the other axes' values. */
export function slidingAxes({ sizes }: Window, lanes: LaneAxis) {
  const rows = lanes === 'q' ? 'p' : 'q';
  const others = (['image', 'channel', 'p'] as const).filter((axis) => axis !== lanes && axis !== rows);
  return {
    extents: { row: sizes[rows], column: sizes[lanes] },
    rows: { [rows]: sizes[rows] },
    columns: { [lanes]: sizes[lanes] },
    others: Object.fromEntries(others.map((axis) => [axis, sizes[axis]])) as Sizes,
  };
}

export function slidingKernel(dialect: Dialect, sliding: Sliding, config: Config): Kernel {
  const { name, window, reads, outputs } = sliding;
  const axes = slidingAxes(window, sliding.lanes);
  const tiling = tilingOf(namesFor(axes.extents.row, axes.extents.column), config, axes.extents);
  const { rows, columns } = tiling;
  const { width } = columns;
  const taps = { r: window.sizes.r, s: window.sizes.s };
  const flats = (row: Index, column: Index): Flat[] => [
    { index: column, axes: axes.columns },
    { index: row, axes: axes.rows },
    { index: 'plane', axes: axes.others },
  ];

  // Each value is loaded once, however many of the item's windows hold it.
  const loaded = new Map<string, string>();
  function accumulate(tap: Flat[]): Code {
    return eachSum(tiling, (row, column) => {
      const at = [...flats(ownPlace(rows, row).position, ownPlace(columns, column).position), ...tap];
      const loads: string[] = [];
      const operands = sliding.operands(at, width).map((text) => {
        if (!loaded.has(text)) {
          loaded.set(text, `value${loaded.size}`);
          loads.push(`const ${dialect.reals(width)} ${loaded.get(text)} = ${text};`);
        }
        return loaded.get(text)!;
      });
      return [loads, sliding.accumulate(sumName(row, column), operands)];
    });
  }

  function store(row: Index, column: Index, count: number, sum: string): Code {
    const at = flats(row, column);
    const result = `const ${dialect.reals(count)} result = ${sliding.finish(sum, at, count)};`;
    return block('', result, outputs.store(at, count, 'result'));
  }

  const start = dialect.splat(dialect.literal(sliding.start), width);
  return {
    name,
    reads,
    writes: [outputs.memory],
    ...launchGroups(tiling, [blockCount(columns), blockCount(rows), volumeOf(axes.others)]),
    body: [
      constant('plane', dialect.groupId(2)),
      declarePlaces(dialect, tiling, { column: dialect.groupId(0), row: dialect.groupId(1) }),
      eachSum(tiling, (row, column) => `${dialect.reals(width)} ${sumName(row, column)} = ${start};`),
      config.UNROLL
        ? repeat(volumeOf(taps), (index) => accumulate([{ index, axes: taps }]))
        : loopsOver(taps, accumulate([])),
      storeSums(dialect, tiling, { reads: [], writes: [outputs.memory], store }),
    ],
  };
}
