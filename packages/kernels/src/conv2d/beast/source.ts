import { type Config, formatValues } from '@tunefarm/plan';
import { tilingOf } from '../../tile/knobs.ts';
import { declareSums, multiplyDirect, storeSums } from '../../tile/multiply.ts';
import { type Operand, packInPanels, readInPlace } from '../../tile/operand.ts';
import { bufferResult, withEpilogue } from '../../tile/result.ts';
import { multiplyStaged, stagingArrays } from '../../tile/staging.ts';
import { blockCount, declarePlaces, launchGroups, type Tiling } from '../../tile/tiling.ts';
import type { Draft } from '../../writer/assemble.ts';
import { type Code, constant, loop } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../../writer/indices.ts';
import { type Conv2dProblem, conv2dBuffers, conv2dTensors } from '../problem.ts';
import { outputSize, termCount } from '../shape.ts';
import { names } from './space.ts';

/** A product of filters (rows) and images (columns) for each output position, with no patch matrix. */
export function draftBeast(dialect: Dialect, problem: Conv2dProblem, config: Config): Draft {
  const { batch, filters, stride, pad } = problem;
  const { outputHeight, outputWidth } = outputSize(problem);
  const positions = outputHeight * outputWidth;
  const tiling = tilingOf(names, config, { row: filters, column: batch });

  const tensors = conv2dTensors(problem);
  const prepare = config.PACK ? packInPanels : readInPlace;
  const weights = prepare(dialect, tiling.rows, {
    buffer: tensors.weights.buffer,
    steps: termCount(problem),
    batches: 1,
    stepsAreContiguous: false,
  });

  const filtersFirst = config.ORDER === 'filters';
  const filterBlocks = blockCount(tiling.rows);
  const [first, second] = filtersFirst ? [filterBlocks, positions] : [positions, filterBlocks];
  const sum = tiling.staged ? sumStaged : sumDirect;
  const outputs = bufferResult(dialect, tensors.outputs.buffer, (filter, image) =>
    plus(times(filter, positions * batch), times('position', batch), image),
  );
  const result = withEpilogue(dialect, outputs, {
    biases: tensors.biases?.buffer,
    along: 'row',
    relu: problem.relu,
  });
  const convolution: Kernel = {
    name: 'conv2d',
    reads: [tensors.images.buffer, weights.operand.memory, ...result.reads],
    writes: result.writes,
    localArrays: stagingArrays(tiling),
    ...launchGroups(tiling, [first, second, blockCount(tiling.columns)]),
    body: [
      '// The whole group works on one output position, so it meets the padding together.',
      constant('position', dialect.groupId(filtersFirst ? 1 : 0)),
      constant('top', plus(times(quotient('position', outputWidth), stride), -pad)),
      constant('left', plus(times(remainder('position', outputWidth), stride), -pad)),
      declarePlaces(dialect, tiling, {
        row: dialect.groupId(filtersFirst ? 0 : 1),
        column: dialect.groupId(2),
      }),
      declareSums(dialect, tiling),
      '',
      sum(dialect, problem, tiling, weights.operand),
      '',
      storeSums(dialect, tiling, result),
    ],
  };

  return {
    title: `conv2d/beast for ${formatValues(problem, ' ')}`,
    buffers: conv2dBuffers(problem),
    setup: weights.kernels,
    steps: [convolution],
  };
}

/** The paper's loop: each pass stages K_BLK terms in (channel, r, s) order, with zeros for the padding. */
function sumStaged(dialect: Dialect, problem: Conv2dProblem, tiling: Tiling, weights: Operand): Code {
  const { height, width, filterHeight, filterWidth, pad } = problem;
  const { buffer } = conv2dTensors(problem).images;
  const images: Operand = {
    memory: buffer,
    stepsAreContiguous: false,
    read({ position }, term) {
      const channel = quotient(term, filterHeight * filterWidth);
      const y = plus('top', remainder(quotient(term, filterWidth), filterHeight));
      const x = plus('left', remainder(term, filterWidth));
      const pixels = dialect.load(
        buffer,
        pixelIndex(problem, [channel, y, x, position]),
        tiling.columns.width,
      );
      if (pad === 0) return pixels;
      const inside = `${y} >= 0 && ${y} < ${height} && ${x} >= 0 && ${x} < ${width}`;
      return `(${inside} ? ${pixels} : ${dialect.zero(tiling.columns.width)})`;
    },
  };
  return multiplyStaged(dialect, tiling, { row: weights, column: images }, termCount(problem));
}

/** Loops over only those filter taps that fall inside the image, so padding costs nothing. */
function sumDirect(dialect: Dialect, problem: Conv2dProblem, tiling: Tiling, weights: Operand): Code {
  const { channels, height, width, filterHeight, filterWidth, pad } = problem;
  const taps = (start: string, filterSize: number, imageSize: number) =>
    pad === 0
      ? { to: filterSize }
      : { from: `max(0, -${start})`, to: `min(${filterSize}, ${imageSize} - ${start})` };
  const tapWeights: Operand = {
    ...weights,
    read: (place, channel) =>
      weights.read(place, plus(times(channel, filterHeight * filterWidth), times('r', filterWidth), 's')),
  };
  const { buffer } = conv2dTensors(problem).images;
  const images: Operand = {
    memory: buffer,
    stepsAreContiguous: false,
    read: ({ position }, channel) =>
      dialect.load(
        buffer,
        pixelIndex(problem, [channel, 'top + r', 'left + s', position]),
        tiling.columns.width,
      ),
  };
  const tap = multiplyDirect(dialect, tiling, { row: tapWeights, column: images }, channels);
  return loop('r', taps('top', filterHeight, height), loop('s', taps('left', filterWidth, width), tap));
}

function pixelIndex(
  { batch, height, width }: Conv2dProblem,
  [channel, y, x, image]: [Index, Index, Index, Index],
): Index {
  return plus(times(channel, height * width * batch), times(y, width * batch), times(x, batch), image);
}
