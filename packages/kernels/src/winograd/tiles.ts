// The three transforms of a correlation. They use the names `channel` and `filter`, and those of `declareTile`.
import { block, type Code, constant, loop, repeat } from '../writer/code.ts';
import { grouped, type Index, plus, quotient, remainder, times } from '../writer/indices.ts';
import type { TileShape } from './algorithm.ts';
import type { Correlation } from './correlation.ts';
import { type Corner, cornerOf, type Grid, inside, moved, pixelReader } from './grid.ts';
import { loadLanes, storeLanes } from './lanes.ts';
import { type Put, type Style, transformFromStates, transformToStates } from './transform.ts';

/** A correlation cut into tiles of one shape. */
export interface Tiled {
  correlation: Correlation;
  shape: TileShape;
  grid: Grid;
}

/** A shape that takes in only a part of the filter is summed over all parts. Its code uses the name `part`. */
export function filterParts({ correlation, shape }: Pick<Tiled, 'correlation' | 'shape'>) {
  const { r, s } = correlation.weights.sizes;
  const [rows, columns] = [r / shape.down.taps, s / shape.across.taps];
  return {
    count: rows * columns,
    rows,
    columns,
    row: rows === 1 ? 0 : quotient('part', columns),
    column: remainder('part', columns),
  };
}

/** Reads the pixels under a tile, and any further to its right. */
export function inputReader({ dialect, width }: Style, tiled: Tiled, axis: 'image' | 'channel') {
  const { correlation, shape, grid } = tiled;
  const parts = filterParts(tiled);
  const { y, x } = cornerOf(grid);
  const corner = {
    y: moved(moved(y, -correlation.pad.y), parts.row, parts.rows),
    x: moved(moved(x, -correlation.pad.x), parts.column, parts.columns),
  };
  return pixelReader(dialect, correlation.images, { axis, width }, corner, shape.down.states);
}

export function transformFilter(style: Style, tiled: Tiled, axis: 'filter' | 'channel', put: Put): Code {
  const { weights, turned } = tiled.correlation;
  const parts = filterParts(tiled);
  const tap = (index: Index, size: number): Index => {
    if (!turned) return index;
    return typeof index === 'number' ? size - 1 - index : `${size - 1} - ${grouped(index)}`;
  };
  const load = (row: Index, column: number) => {
    const r = tap(plus(parts.row, row), weights.sizes.r);
    const s = tap(plus(parts.column, column), weights.sizes.s);
    const at = { filter: 'filter', channel: 'channel', r, s };
    return loadLanes(style.dialect, weights, at, { axis, width: style.width });
  };
  return transformToStates(style, tiled.shape, 'filter', load, put);
}

/** The output transform of the sums that `get` reads, then pooling, bias and ReLU. */
export function finishTile(
  style: Style,
  { correlation, shape, grid }: Tiled,
  axis: 'image' | 'filter',
  get: (state: Index) => string,
): Code {
  const { dialect, width } = style;
  const { outputs, biases, relu, pool } = correlation;
  const reals = dialect.reals(width);
  const corner = cornerOf(grid);

  function store({ y, x }: Corner, sum: string): Code {
    const biased = biases ? `${sum} + bias` : sum;
    const at = { image: 'image', filter: 'filter', p: y.at, q: x.at };
    const guard = inside({ y, x }, outputs.sizes.p, outputs.sizes.q);
    return block(
      guard && `if (${guard})`,
      `const ${reals} value = ${relu ? `max(${biased}, ${dialect.zero(width)})` : biased};`,
      storeLanes(dialect, outputs, at, { axis, width }, 'value'),
    );
  }

  function storePooled(): Code {
    const side = grid.width;
    const windows = side / pool;
    const cell = (row: Index, column: Index) => `unpooled[${plus(times(row, side), column)}]`;
    const pooled = (name: 'y' | 'x', window: Index) =>
      moved({ at: `${name}Pooled`, least: 0, most: corner[name].most / pool }, window, windows);
    const storeWindow = (down: Index, across: Index) => {
      const cells = repeat(pool * pool, (index) =>
        cell(plus(times(down, pool), Math.floor(index / pool)), plus(times(across, pool), index % pool)),
      );
      const largest = cells.reduce((a, b) => `max(${a}, ${b})`);
      return store({ y: pooled('y', down), x: pooled('x', across) }, largest);
    };
    const row = (down: Index) => repeat(windows, (across) => storeWindow(down, across));
    return [
      `${reals} unpooled[${side * side}];`,
      transformFromStates(style, shape, get, (row, column, sum) => `${cell(row, column)} = ${sum};`),
      constant('yPooled', quotient('top', pool)),
      constant('xPooled', quotient('left', pool)),
      style.unrolled ? repeat(windows, row) : loop('line', { to: windows }, row('line')),
    ];
  }

  const bias =
    biases &&
    (axis === 'filter'
      ? dialect.load(biases, 'filter', width)
      : dialect.splat(dialect.load(biases, 'filter', 1), width));
  return [
    bias !== undefined && `const ${reals} bias = ${bias};`,
    pool > 1
      ? storePooled()
      : transformFromStates(style, shape, get, (row, column, sum) =>
          store({ y: moved(corner.y, row), x: moved(corner.x, column, grid.width) }, sum),
        ),
  ];
}
