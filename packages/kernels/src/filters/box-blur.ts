import type { Config } from '@tunefarm/plan';
import { wholeNumberUpTo } from '../operations/fields.ts';
import { opencl } from '../writer/opencl.ts';
import { numbersOf, roundedMean } from './numbers.ts';
import { filterOperation } from './operation.ts';
import {
  guideSizes,
  inputOf,
  meanOf,
  offsetsOf,
  pixelsAround,
  planeLike,
  readPicture,
  taps,
} from './picture.ts';
import type { Pass, Picture, Plane, Taps, Window } from './types.ts';
import { forCpus, onePixel, unrolling } from './window/space.ts';

/** The mean of a square of `size` pixels a side. An even one reaches further left and up. */
type BoxBlur = Picture & { size: number };

const sideOf = ({ size }: BoxBlur) => taps(-(size >> 1), size - 1 - (size >> 1));
const blurredOf = (problem: BoxBlur) => planeLike(problem, 'blurred', 'output');

function sumOf(window: Window, columns: Taps): string {
  const { scope, numbers } = window;
  const sum = scope.variable(numbers.type, 'sum', numbers.constant(0));
  window.eachRow((dy) => {
    const row = offsetsOf(columns).map((dx) => window.at(dx, dy));
    scope.add(`${sum} += ${window.value('rowSum', row.join(' + '))};`);
  });
  return sum;
}

/** A pass into the output divides. One before it keeps whole sums, so that every method rounds only once. */
function summing(problem: BoxBlur, source: Plane, target: Plane, columns: Taps, rows: Taps): Pass {
  function formula(window: Window): string[] {
    const { element, width } = window.numbers;
    const sum = sumOf(window, columns);
    if (target.role === 'scratch') return [numbersOf(target.type, width).from(element, sum)];
    const count = opencl.literal(problem.size ** 2);
    if (problem.storage === 'float') return [`${sum} / ${count}`];
    return [roundedMean(width, numbersOf('float', width).from(element, sum), count)];
  }
  return { name: `make_${target.name}`, source, targets: [target], columns, rows, outside: 'edge', formula };
}

function passes(problem: BoxBlur, { METHOD }: Config): Pass[] {
  const [picture, blurred, side] = [inputOf(problem), blurredOf(problem), sideOf(problem)];
  if (METHOD === 'direct') return [summing(problem, picture, blurred, side, side)];
  const sums = planeLike(problem, 'sums', 'scratch', problem.storage === 'uchar' ? 'ushort' : 'float');
  if (METHOD === 'separable') {
    return [
      summing(problem, picture, sums, side, taps(0, 0)),
      summing(problem, sums, blurred, taps(0, 0), side),
    ];
  }
  // With one more row and column, the last sums hold edge pixels alone, and so clamping stays right.
  const squares = { ...sums, width: sums.width + 1, height: sums.height + 1 };
  const [pair, everyOther] = [taps(-1, 0), taps(side.from + 1, side.to, 2)];
  return [
    summing(problem, picture, squares, pair, pair),
    summing(problem, squares, blurred, everyOther, everyOther),
  ];
}

export const boxBlur = filterOperation<BoxBlur>({
  name: 'box-blur',
  description: 'Box blur: the mean of a square of pixels',
  read: (given) => readPicture('box-blur', { size: wholeNumberUpTo(2, 32) }, { size: 8 }, given),
  problems: guideSizes,
  outputs: (problem) => [blurredOf(problem)],
  flopsPerPixel: ({ size }) => size ** 2,
  inputRange: () => ({ min: 0, max: 256 }),
  absoluteError: ({ size }) => (size + 2) * 256 * 2 ** -22,
  onHost(problem, pixel, x, y) {
    const mean = meanOf(pixelsAround(problem, pixel, { x, y }, sideOf(problem)));
    return [problem.storage === 'uchar' ? Math.round(mean) : mean];
  },
  windowSide: ({ size }) => size,
  largestSum: ({ size }) => 255 * size ** 2,
  knobs() {
    const { parameter, constraints } = unrolling(
      "(size if METHOD == 'separable' else size * size / (4 if METHOD == 'squares' else 1))",
    );
    return {
      parameters: [parameter, { name: 'METHOD', values: ['direct', 'squares', 'separable'] }],
      constraints: [
        ...constraints,
        { class: 'problem', name: 'squares fill the box', text: "METHOD != 'squares' or size % 2 == 0" },
      ],
    };
  },
  workspace: ({ storage }) => `0 if METHOD == 'direct' else ${storage === 'uchar' ? 2 : 4} * width * height`,
  presets({ size }) {
    const naive = { ...onePixel, SOURCE: 'image' };
    const unrolled = { UNROLL: true, ROWS: 4, METHOD: size <= 8 ? 'direct' : 'separable' };
    return {
      cpu: { ...forCpus, ...unrolled, METHOD: size <= 5 ? 'direct' : 'separable' },
      phone: { ...unrolled, SOURCE: 'rgba', MATH: 'short', WG_X: 16, WG_Y: 4 },
      'naive-buffer': { ...naive, SOURCE: 'clamped' },
      naive,
      ...(size % 2 === 0 && { 'two-pass': { ...naive, METHOD: 'squares' } }),
    };
  },
  passes,
});
