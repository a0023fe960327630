import { numbersOf } from './numbers.ts';
import { filterOperation } from './operation.ts';
import { guideSizes, inputOf, pixelsAround, planeLike, readPicture, taps } from './picture.ts';
import type { Picture, Window } from './types.ts';
import { forCpus, onePixel } from './window/space.ts';

const side = taps(-1, 1);
const weights = { dx: [-1, 0, 1, -2, 0, 2, -1, 0, 1], dy: [-1, -2, -1, 0, 0, 0, 1, 2, 1] };

/** The sums are divided by 8, which gives levels per pixel. Rounded down, those of 8-bit pixels fit a char. */
function outputs(picture: Picture) {
  const type = picture.storage === 'uchar' ? 'char' : 'float';
  return Object.keys(weights).map((name) => planeLike(picture, name, 'output', type));
}

function directSums({ at }: Window): string[] {
  return [
    `${at(1, -1)} - ${at(-1, -1)} + ${at(1, 0)} + ${at(1, 0)} - ${at(-1, 0)} - ${at(-1, 0)} + ${at(1, 1)} - ${at(-1, 1)}`,
    `${at(-1, 1)} - ${at(-1, -1)} + ${at(0, 1)} + ${at(0, 1)} - ${at(0, -1)} - ${at(0, -1)} + ${at(1, 1)} - ${at(1, -1)}`,
  ];
}

/** As [1 2 1] along one axis and [-1 0 1] along the other. Each row's part serves three rows of outputs. */
function separatedSums({ at, value }: Window): string[] {
  const slope = (dy: number) => value('slope', `${at(1, dy)} - ${at(-1, dy)}`);
  const slopePair = (dy: number) => value('slopes', `${slope(dy)} + ${slope(dy + 1)}`);
  const smooth = (dy: number) =>
    value('smooth', `${at(-1, dy)} + ${at(1, dy)} + ${at(0, dy)} + ${at(0, dy)}`);
  return [`${slopePair(-1)} + ${slopePair(0)}`, `${smooth(1)} - ${smooth(-1)}`];
}

function eighth({ storage }: Picture, { numbers }: Window, sum: string): string {
  const { element, width, constant } = numbers;
  if (storage === 'float') return `(${sum}) * 0.125f`;
  const floored = element === 'short' ? `(${sum}) >> ${constant(3)}` : `floor((${sum}) * ${constant(0.125)})`;
  return numbersOf('char', width).from(element, floored);
}

export const sobel = filterOperation<Picture>({
  name: 'sobel',
  description: 'Sobel filter: the horizontal and the vertical gradient',
  read: (given) => readPicture('sobel', {}, {}, given),
  problems: guideSizes,
  outputs,
  flopsPerPixel: () => 16,
  inputRange: () => ({ min: 0, max: 256 }),
  absoluteError: () => 256 * 2 ** -21,
  onHost(picture, pixel, x, y) {
    const window = pixelsAround(picture, pixel, { x, y }, side);
    return Object.values(weights).map((factors) => {
      const gradient = window.reduce((sum, value, tap) => sum + value * factors[tap]!, 0) / 8;
      return picture.storage === 'uchar' ? Math.floor(gradient) : gradient;
    });
  },
  windowSide: () => 3,
  largestSum: () => 4 * 255,
  knobs: () => ({ parameters: [{ name: 'SEPARATE', values: [true, false] }], constraints: [] }),
  presets({ storage }) {
    const naive = { ...onePixel, SOURCE: 'clamped', SEPARATE: false };
    const separated = { ...naive, SEPARATE: true };
    const block = { ...separated, SOURCE: 'split', MATH: 'short', VECTOR: 16 };
    return {
      cpu: { ...forCpus, ROWS: 4 },
      'cpu-streaming': { ...forCpus, ROWS: 2, STREAM: true },
      phone: { MATH: 'short', VECTOR: storage === 'uchar' ? 8 : 4, ROWS: 2, WG_X: 16, WG_Y: 4 },
      naive,
      separated,
      'block-16x1': { ...block, LOAD: 'scalar' },
      'block-16x2': { ...block, LOAD: 'scalar', ROWS: 2 },
      'vector-16x1': block,
      'vector-16x2': { ...block, ROWS: 2 },
    };
  },
  passes: (picture, config) => [
    {
      name: 'sobel',
      source: inputOf(picture),
      targets: outputs(picture),
      columns: side,
      rows: side,
      outside: 'edge',
      formula: (window) =>
        (config.SEPARATE ? separatedSums : directSums)(window).map((sum) => eighth(picture, window, sum)),
    },
  ],
});
