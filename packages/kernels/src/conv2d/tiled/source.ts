import { type Config, InputError } from '@tunefarm/plan';
import { volumeOf } from '../../operations/contraction.ts';
import { declareCoordinates } from '../../operations/naive-kernel.ts';
import type { Sketch } from '../../tile/family.ts';
import { tilingOf } from '../../tile/knobs.ts';
import { declareSums, outerProduct, storeSums } from '../../tile/multiply.ts';
import type { Operand } from '../../tile/operand.ts';
import { namesFor } from '../../tile/outer-knobs.ts';
import { loopsOver } from '../../tile/product.ts';
import { blockCount, declarePlaces, itemOf, ownPlace, type Tiling } from '../../tile/tiling.ts';
import { bordered } from '../../window/copies.ts';
import type { Window } from '../../window/window.ts';
import { block, type Code, constant, loop, repeat } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { type Index, plus, times } from '../../writer/indices.ts';
import { indexIn, tensor } from '../../writer/tensor.ts';
import { type Correlation, finishing } from '../correlation.ts';
import { prepareWeights } from '../weights.ts';

/** A group takes `lines` output lines, one for each of its items down. The tiling's rows run along one line. */
interface Tile {
  window: Window;
  tiling: Tiling;
  lines: number;
}

export function draftTiled(dialect: Dialect, correlation: Correlation, config: Config): Sketch {
  const { image, p, q, r, s, channel } = correlation.window.sizes;
  const extents = { row: q, column: volumeOf(correlation.filters) };
  const tiling = tilingOf(namesFor(q, 'filters'), { ...config, M_DIM: 1 }, extents);
  const lines = Number(config.M_DIM);
  if (lines > p) throw new InputError(`M_DIM=${lines} exceeds the output's ${p} lines.`);
  const { rows, columns } = tiling;
  const images = bordered(dialect, correlation.window, columns.width);
  const tile: Tile = { window: images.window, tiling, lines };
  const weights = prepareWeights(
    dialect,
    columns,
    correlation,
    { steps: { channel, r, s } },
    config.PACK === true,
  );
  const finish = finishing(dialect, correlation, { positions: { q }, filtersAre: 'column' });
  const planes = { image, lineBlock: Math.ceil(p / lines) };
  const sum = (tiling.staged ? sumStaged : sumDirect)(dialect, tile, weights.operand);
  const stores = storeSums(dialect, tiling, finish.result);

  const convolve: Kernel = {
    name: correlation.name,
    reads: [images.window.images.buffer, weights.operand.memory, ...finish.result.reads],
    writes: finish.result.writes,
    localArrays: tiling.staged ? [{ name: 'tile', width: 1, length: stagedPixels(tile).buffer.length }] : [],
    local: [columns.items, lines, 1],
    global: [blockCount(columns) * columns.items, blockCount(rows) * lines, volumeOf(planes)],
    body: [
      declareCoordinates(dialect.groupId(2), planes),
      constant('line', dialect.localId(1)),
      constant('firstLine', `min(lineBlock * ${lines}, ${p - lines})`),
      constant('p', 'firstLine + line'),
      declarePlaces(dialect, tiling, { column: dialect.groupId(0), row: dialect.groupId(1) }),
      weights.operand.declare?.() ?? false,
      declareSums(dialect, tiling),
      '',
      sum,
      '',
      p % lines === 0 ? stores : block(`if (p >= lineBlock * ${lines})`, stores),
    ],
  };
  return {
    buffers: correlation.buffers,
    setup: weights.kernels,
    steps: [...images.kernels, convolve, ...finish.kernels],
  };
}

function stagedPixels({ window: { sizes, stride }, tiling, lines }: Tile) {
  const [y, x] = [(lines - 1) * stride + sizes.r, (tiling.rows.values - 1) * stride + sizes.s];
  return tensor('tile', 'scratch', 'float', { slice: tiling.stepsPerPass, y, x });
}

/** One channel's taps. For each row of them, the item loads its pixels once, and uses each for several outputs. */
function sumChannel(
  dialect: Dialect,
  tile: Tile,
  weights: Operand,
  read: (tapRow: Index, x: number) => string,
): Code {
  const { window, tiling } = tile;
  const { r, s } = window.sizes;
  const tapRow = r === 1 ? 0 : 'r';
  const offsets = new Set(
    repeat(tiling.rows.values, (row) => repeat(s, (tap) => row * window.stride + tap)).flat(),
  );
  return loopsOver({ r }, [
    [...offsets].map((x) => `const ${dialect.reals(1)} pixel${x} = ${read(tapRow, x)};`),
    repeat(s, (tap) =>
      outerProduct(dialect, tiling, (side, value) =>
        side === tiling.rows
          ? `pixel${value * window.stride + tap}`
          : weights.read(ownPlace(side, value), plus(times('channel', r * s), times(tapRow, s), tap)),
      ),
    ),
  ]);
}

function loadPixel(dialect: Dialect, { images, stride }: Window, line: string, y: Index, x: Index): string {
  const at = {
    image: 'image',
    channel: 'channel',
    y: plus(times(line, stride), y),
    x: plus(times('row', stride), x),
  };
  return dialect.load(images.buffer, indexIn(images, at), 1);
}

function sumDirect(dialect: Dialect, tile: Tile, weights: Operand): Code {
  const read = (tapRow: Index, x: number) => loadPixel(dialect, tile.window, 'p', tapRow, x);
  return loop('channel', { to: tile.window.sizes.channel }, sumChannel(dialect, tile, weights, read));
}

function sumStaged(dialect: Dialect, tile: Tile, weights: Operand): Code {
  const { window, tiling, lines } = tile;
  const { columns, stepsPerPass } = tiling;
  const channels = window.sizes.channel;
  const staged = stagedPixels(tile);
  const cell = (slice: Index, y: Index, x: Index) => `tile[${indexIn(staged, { slice, y, x })}]`;
  const read = (tapRow: Index, x: number) =>
    cell('channel - first', plus(times('line', window.stride), tapRow), x);
  const { slice, y, x } = staged.sizes;
  return loop(
    'first',
    { to: channels, by: stepsPerPass },
    loop(
      'i',
      {
        from: plus(times('line', columns.items), itemOf(columns)),
        to: staged.buffer.length,
        by: lines * columns.items,
      },
      declareCoordinates('i', { y, x, slice }),
      constant('channel', 'first + slice'),
      `if (channel < ${channels}) ${cell('slice', 'y', 'x')} = ${loadPixel(dialect, window, 'firstLine', 'y', 'x')};`,
    ),
    dialect.barrier,
    loop(
      'channel',
      { from: 'first', to: `min(first + ${stepsPerPass}, ${channels})` },
      sumChannel(dialect, tile, weights, read),
    ),
    dialect.barrier,
  );
}
