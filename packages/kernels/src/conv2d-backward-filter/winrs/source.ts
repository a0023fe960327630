import type { Config, PlanBuffer } from '@tunefarm/plan';
import { type ConvShape, outputSize, type WeightTensor } from '../../conv2d/shape.ts';
import { declareCoordinates } from '../../operations/naive-kernel.ts';
import { rowShape } from '../../winograd/algorithm.ts';
import { asImages } from '../../winograd/correlation.ts';
import { blockOf } from '../../winograd/fused/block.ts';
import { fusedKernel } from '../../winograd/fused/kernel.ts';
import type { StagedOperand } from '../../winograd/fused/stage.ts';
import { moved, pixelReader } from '../../winograd/grid.ts';
import { itemsPerGroup, overItems } from '../../winograd/items.ts';
import { loadLanes, storeLanes, widestVector } from '../../winograd/lanes.ts';
import { type Style, transformFromStates, transformToStates } from '../../winograd/transform.ts';
import { block as braces, type Code, constant, loop } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../../writer/indices.ts';
import type { Tensor } from '../../writer/tensor.ts';
import { backwardFilterTensors } from '../problem.ts';
import { choosePair, statesOf } from './pairs.ts';
import { planSegments, type Segments } from './segments.ts';

/** Buckets after the first, each laid out like the result. They hold floats whatever its storage. */
type Buckets = Tensor<'bucket' | 'filter' | 'channel' | 'r' | 's'>;

function bucketsLike({ buffer, sizes, strides }: WeightTensor, count: number): Buckets {
  return {
    buffer: { name: 'buckets', role: 'scratch', type: 'float', length: count * buffer.length },
    sizes: { bucket: count, ...sizes },
    strides: { bucket: buffer.length, ...strides },
  };
}

/** Each segment of the output's gradient sums into a bucket of its own, and a last kernel adds those up. */
export function draftWinrs(dialect: Dialect, problem: ConvShape, config: Config) {
  const tensors = backwardFilterTensors(problem);
  const shares = choosePair(problem.filterWidth, outputSize(problem).outputWidth, Number(config.STATES));
  const plan = planSegments(problem, shares, Number(config.SEGMENTS));
  const buckets = plan.buckets > 1 ? bucketsLike(tensors.weightGradients, plan.buckets - 1) : undefined;
  return {
    buffers: Object.values(tensors).map(({ buffer }) => buffer),
    setup: [],
    steps: [
      ...plan.kernels.map((segments) => segmentKernel(dialect, problem, config, segments, buckets)),
      ...(buckets ? [reduceKernel(dialect, tensors.weightGradients.buffer, buckets)] : []),
    ],
  };
}

/** A group's segment, its filter row `r`, its first filter column, and the `steps` of its sums. */
function declareSegment(dialect: Dialect, problem: ConvShape, segments: Segments): Code {
  const { share, shape, bands, columns } = segments;
  const { batch, height, pad, filterHeight, filterWidth } = problem;
  const { outputHeight } = outputSize(problem);
  const bottom = `band == ${bands - 1} ? ${outputHeight} : ${times('band + 1', shape.height)}`;
  const width = `min(${shape.width}, ${share.first + share.width} - left)`;
  return [
    constant('layer', dialect.groupId(2)),
    declareCoordinates('layer', {
      band: bands,
      strip: columns,
      r: filterHeight,
      tapTile: filterWidth / share.tile,
    }),
    constant('bucket', plus(times('band', columns), 'strip', segments.firstBucket)),
    constant('firstTap', times('tapTile', share.tile)),
    constant('left', plus(times('strip', shape.width), share.first)),
    constant(
      'units',
      share.width % shape.width === 0 ? shape.width / share.taps : `${width} / ${share.taps}`,
    ),
    '// Rows that this row of the filter pairs with padding add nothing.',
    constant('top', `max(${times('band', shape.height)}, ${pad} - r)`),
    constant('bottom', `min(${bottom}, ${height + pad} - r)`),
    constant('steps', `max(bottom - top, 0) * units * ${batch}`),
  ];
}

/** Filters are its rows and channels its columns. A step is one unit of one row of one image. */
function segmentKernel(
  dialect: Dialect,
  problem: ConvShape,
  config: Config,
  segments: Segments,
  buckets: Buckets | undefined,
): Kernel {
  const { batch, filters, channels, filterHeight, filterWidth, pad } = problem;
  const { images, outputGradients, weightGradients } = backwardFilterTensors(problem);
  const { share } = segments;
  const shape = rowShape(share.tile, share.taps, config.HALF_STAGE ? 'scaled' : 'short');
  const block = blockOf(config, statesOf(share), { row: filters, column: channels });
  const { stepsPerPass } = block.tiling;

  const declareUnit = [
    constant('term', 'firstStep + depth'),
    constant('image', remainder('term', batch)),
    constant('p', `top + ${quotient('term', batch)} / units`),
    constant('q', plus('left', times(`${quotient('term', batch)} % units`, share.taps))),
    constant('channel', 'place'),
  ];
  const q = { at: 'q', least: share.first, most: share.first + share.width - share.taps };
  const insideRow = (at: Index) => ({ at, least: 0, most: 0 });
  const staged = (which: 'input' | 'filter'): StagedOperand => {
    const source = which === 'input' ? images : asImages(outputGradients);
    const corner =
      which === 'input'
        ? {
            y: insideRow(plus('p', 'r', -pad)),
            x: moved(moved(q, -pad), 'firstTap', filterWidth - share.tile + 1),
          }
        : { y: insideRow('p'), x: q };
    return {
      closest: 'side',
      sizes: { side: source.sizes.channel, depth: 1 },
      transform(style, _along, put) {
        const load = pixelReader(dialect, source, { axis: 'channel', width: style.width }, corner, 1);
        return [declareUnit, transformToStates(style, shape, which, load, put)];
      },
    };
  };

  const isFirst = segments.firstBucket === 0;
  function store({ width }: Style, tap: Index, sum: string): Code {
    const at = { filter: 'row', channel: 'column', r: 'r', s: plus('firstTap', tap) };
    const lanes = { axis: 'channel', width } as const;
    const toResult = (value: string) => storeLanes(dialect, weightGradients, at, lanes, value);
    if (buckets) {
      const toBucket = storeLanes(dialect, buckets, { ...at, bucket: 'bucket - 1' }, lanes, sum);
      return isFirst ? [braces('if (bucket == 0)', toResult(sum)), braces('else', toBucket)] : toBucket;
    }
    if (isFirst) return toResult(sum);
    const total = `${sum} + ${loadLanes(dialect, weightGradients, at, lanes)}`;
    return braces('', `const ${dialect.reals(width)} total = ${total};`, toResult('total'));
  }

  return fusedKernel(dialect, {
    name: `sum_units_of_${share.taps}`,
    reads: [images.buffer, outputGradients.buffer],
    writes: [...(isFirst || !buckets ? [weightGradients.buffer] : []), ...(buckets ? [buckets.buffer] : [])],
    block,
    layers: (segments.bands * segments.columns * filterHeight * filterWidth) / share.tile,
    head: [
      declareSegment(dialect, problem, segments),
      constant('slices', `max(1, ${quotient(plus('steps', stepsPerPass - 1), stepsPerPass)})`),
    ],
    slices: 'slices',
    sliceHead: constant('firstStep', times('slice', stepsPerPass)),
    depthLeft: 'steps - firstStep',
    rows: staged('filter'),
    columns: staged('input'),
    finish: (style, get) =>
      transformFromStates(style, shape, get, (_row, tap, sum) => store(style, tap, sum)),
  });
}

/** Kahan's summation. It relies on a build without fast math. */
function reduceKernel(dialect: Dialect, result: PlanBuffer, { buffer, sizes }: Buckets): Kernel {
  const width = widestVector(4, result.length);
  const reals = dialect.reals(width);
  const term = dialect.load(buffer, plus(times('bucket', result.length), 'weight'), width);
  return {
    name: 'add_buckets',
    reads: [buffer],
    writes: [result],
    ...overItems(
      dialect,
      { weight: result.length },
      { axis: 'weight', width },
      itemsPerGroup,
      `${reals} sum = ${dialect.load(result, 'weight', width)}, excess = ${dialect.zero(width)};`,
      loop(
        'bucket',
        { to: sizes.bucket },
        `const ${reals} term = ${term} - excess;`,
        `const ${reals} next = sum + term;`,
        'excess = (next - sum) - term;',
        'sum = next;',
      ),
      dialect.store(result, 'weight', width, 'sum'),
    ),
  };
}
