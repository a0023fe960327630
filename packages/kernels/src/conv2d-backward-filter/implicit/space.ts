import { windowOf } from '../../conv2d/correlation.ts';
import { type ConvShape, convFlops, outputSize, termCount } from '../../conv2d/shape.ts';
import { flagKnob, isModestCopy, knob, scratch, type Tuning } from '../../tile/family.ts';
import { namesFor, outerKnobs, type ProductShape, packedCopy } from '../../tile/outer-knobs.ts';
import { cpuPresets, desktopTile, fitStaged, fitTile, phoneTile } from '../../tile/presets.ts';
import { copyKnob } from '../../window/knobs.ts';
import { backwardFilterTensors } from '../problem.ts';

const partCounts = [1, 2, 4, 8, 16, 32, 64, 128, 256];

/** A part's gradients for one panel of filters then stay in a core's second-level cache. */
const cachedPositions = 2048;
/** The sums of 8,192 items, which keep a GPU busy. */
const busySums = 2 ** 18;

/** The rows are a filter's weights, and the columns the filters. The innermost loop is one output line. */
export function tapsByFilters(shape: ConvShape): ProductShape {
  return {
    names: namesFor(termCount(shape), 'filters'),
    extents: { row: termCount(shape), column: shape.filters },
    steps: outputSize(shape).outputWidth,
    flops: convFlops(shape),
    orders: { row: 'taps', column: 'filters' },
  };
}

export function tuneImplicit(problem: ConvShape): Tuning {
  const { filters, storage, arithmetic } = problem;
  const window = windowOf(problem, backwardFilterTensors(problem).images);
  const { image, p, q } = window.sizes;
  const shape = tapsByFilters(problem);
  const [lines, weights] = [image * p, termCount(problem) * filters];
  const partsFor = (wanted: number) =>
    partCounts.findLast(
      (parts) =>
        parts <= wanted && (parts - 1) * Math.ceil(lines / parts) < lines && isModestCopy(parts * weights),
    ) ?? 1;
  const onGpu = { PARTS: partsFor(busySums / weights) };
  return {
    knobs: [
      outerKnobs(shape),
      copyKnob(window),
      flagKnob('PACK', problem.layout !== 'NHWC' && isModestCopy(lines * q * filters)),
      packedCopy('packed gradients', storage, shape.names, 'column', lines * q, 'PACK'),
      // The output lines of the whole batch are shared out, and the parts' sums are added afterwards.
      knob('PARTS', partCounts, {
        class: 'problem',
        name: 'each part has a line',
        text: `(PARTS - 1) * ceil(${lines} / PARTS) < ${lines}`,
      }),
      scratch('partial sums', arithmetic, `PARTS * ${weights}`, 'PARTS > 1'),
    ],
    presets: {
      ...cpuPresets(shape, {
        PARTS: partsFor((2 * lines * q) / cachedPositions),
        PACK: (filters > 64 || problem.layout !== 'NHWC') && isModestCopy(lines * q * filters),
      }),
      phone: { ...fitTile(shape, phoneTile), ...onGpu },
      beast: { ...fitStaged(shape, desktopTile), ...onGpu },
    },
  };
}
