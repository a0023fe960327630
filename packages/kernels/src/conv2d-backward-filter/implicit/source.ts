import type { Config } from '@tunefarm/plan';
import { windowOf } from '../../conv2d/correlation.ts';
import type { ConvShape } from '../../conv2d/shape.ts';
import { volumeOf } from '../../operations/contraction.ts';
import { declareCoordinates } from '../../operations/naive-kernel.ts';
import { type Access, accessOf, loadAt, storeAt } from '../../tile/access.ts';
import type { Flat, Sizes } from '../../tile/affine.ts';
import type { Sketch } from '../../tile/family.ts';
import { dividingWidth } from '../../tile/knobs.ts';
import { advanceOf, outerTiling } from '../../tile/outer-knobs.ts';
import { bufferOutlet } from '../../tile/outlet.ts';
import { launchSize } from '../../tile/packing.ts';
import { productKernel } from '../../tile/product.ts';
import { prepareView, viewOperand, viewResult } from '../../tile/views.ts';
import { bordered } from '../../window/copies.ts';
import { pixelAccess } from '../../window/window.ts';
import { constant, loop } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { times } from '../../writer/indices.ts';
import { type Tensor, tensor } from '../../writer/tensor.ts';
import { backwardFilterTensors } from '../problem.ts';
import { tapsByFilters } from './space.ts';

/** Each part of the reduction is a product of its own, so `batch` counts the parts. */
export function draftImplicit(dialect: Dialect, problem: ConvShape, config: Config): Sketch {
  const tensors = backwardFilterTensors(problem);
  const shape = tapsByFilters(problem);
  const tiling = outerTiling(shape.names, config, shape.extents);
  const given = windowOf(problem, tensors.images);
  const images = config.COPY
    ? bordered(dialect, given, tiling.columns.width)
    : { window: given, kernels: [] };
  const { image, p, q, r, s, channel } = given.sizes;
  const [taps, filters] = [{ r, s, channel }, { filter: problem.filters }];
  const reduction = { loops: { image, p }, steps: { q } };

  const pixels = viewOperand(dialect, tiling.rows, {
    access: pixelAccess(images.window),
    positions: taps,
    ...reduction,
  });
  const view = { access: accessOf(tensors.outputGradients), positions: filters, ...reduction };
  const gradients = prepareView(dialect, tiling.columns, view, config.PACK === true);

  const parts = Number(config.PARTS);
  const [lines, share] = [image * p, Math.ceil((image * p) / parts)];
  const ownLines =
    parts === 1 ? { to: lines } : { from: `batch * ${share}`, to: `min((batch + 1) * ${share}, ${lines})` };
  const target = accessOf(tensors.weightGradients);
  const partials = tensor('partialSums', 'scratch', dialect.precision, { batch: parts, ...taps, ...filters });
  const multiply = productKernel(dialect, {
    name: 'conv2d_backward_filter',
    tiling,
    operands: { row: pixels, column: gradients.operand },
    result: viewResult(bufferOutlet(dialect, parts === 1 ? target : accessOf(partials)), taps, filters),
    steps: q,
    batches: parts,
    advance: advanceOf(shape, config),
    around: (sum) => loop('line', ownLines, declareCoordinates('line', reduction.loops), sum),
  });
  const join = parts === 1 ? [] : [addParts(dialect, partials, target, taps, tiling.columns.width)];
  return {
    buffers: Object.values(tensors).map(({ buffer }) => buffer),
    setup: [],
    steps: [...images.kernels, ...gradients.kernels, multiply, ...join],
  };
}

/** An item adds up one vector of filters, in the order of the parts, so every run gives the same bits. */
function addParts(
  dialect: Dialect,
  partials: Tensor<'batch' | 'filter'>,
  target: Access,
  taps: Sizes,
  widest: number,
): Kernel {
  const { batch: parts, filter: filters } = partials.sizes;
  const width = dividingWidth(filters, widest);
  const at: Flat[] = [
    { index: times('column', width), axes: { filter: filters } },
    { index: 'row', axes: taps },
  ];
  const vectors = filters / width;
  const items = volumeOf(taps) * vectors;
  return {
    name: 'add_parts',
    reads: [partials.buffer],
    writes: [target.buffer],
    global: [launchSize(items)],
    body: [
      constant('item', dialect.globalId(0)),
      `if (item >= ${items}) return;`,
      declareCoordinates('item', { row: volumeOf(taps), column: vectors }),
      `${dialect.reals(width)} sum = ${dialect.zero(width)};`,
      loop('batch', { to: parts }, `sum += ${loadAt(dialect, accessOf(partials), at, width)};`),
      storeAt(dialect, target, at, width, 'sum'),
    ],
  };
}
