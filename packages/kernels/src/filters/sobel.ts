import type { Config } from '@tunefarm/plan';
import type { Index } from '../writer/indices.ts';
import { numbersOf } from './numbers.ts';
import { filterOperation } from './operation.ts';
import { guideSizes, inputOf, pixelsAround, planeLike, readPicture, taps } from './picture.ts';
import type { Pass, Picture, Plane, Window } from './types.ts';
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

const inWords = (plane: Plane): Plane => ({ ...plane, type: 'uint', width: plane.width / 4, words: true });

/**
 * Four pixels in each 32-bit lane, which makes vectors four times as wide as OpenCL's. The even and the odd
 * pixels are summed apart, two to a lane. One half may borrow from the other, until an offset makes both positive.
 */
function wordGradients(window: Window, sums: (window: Window) => string[]): string[] {
  const { at, value } = window;
  const lowBytes = '0x00ff00ffu';
  function pair(first: number, dy: Index): string {
    const word = at(0, dy);
    if (first === -1) return `(${word} << 8 | ${at(-1, dy)} >> 24)`;
    if (first === 2) return `(${word} >> 16 | ${at(1, dy)} << 16)`;
    return first === 0 ? word : `(${word} >> 8)`;
  }
  const [evens, odds] = [0, 1].map((parity) =>
    sums({ ...window, at: (dx, dy) => value('pair', `${pair(parity + dx, dy)} & ${lowBytes}`) }),
  );
  const offset = (sum: string) => `(${sum} + 0x04000400u)`;
  return evens!.map(
    (even, axis) =>
      `((${offset(even)} >> 3 & ${lowBytes}) | (${offset(odds![axis]!)} << 5 & ~${lowBytes})) ^ 0x80808080u`,
  );
}

function sobelPass(picture: Picture, config: Config): Pass {
  const sums = config.SEPARATE ? separatedSums : directSums;
  const [source, targets] = [inputOf(picture), outputs(picture)];
  const pass = { name: 'sobel', source, targets, columns: side, rows: side, outside: 'edge' } as const;
  if (config.MATH !== 'words') {
    return { ...pass, formula: (window) => sums(window).map((sum) => eighth(picture, window, sum)) };
  }
  return {
    ...pass,
    source: inWords(source),
    targets: targets.map(inWords),
    formula: (window) => wordGradients(window, sums),
  };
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
  takesWords: true,
  knobs: () => ({
    parameters: [{ name: 'SEPARATE', values: [true, false] }],
    constraints: [
      {
        class: 'algorithm',
        name: 'words lie in buffers',
        text: "MATH != 'words' or SOURCE not in ['image', 'rgba']",
      },
    ],
  }),
  presets({ storage }) {
    const streaming = { ...forCpus, MATH: 'words', STREAM: true };
    const naive = { ...onePixel, SOURCE: 'clamped', SEPARATE: false };
    const separated = { ...naive, SEPARATE: true };
    const block = { ...separated, SOURCE: 'split', MATH: 'short', VECTOR: 16 };
    return {
      cpu: { ...forCpus, MATH: 'words', ROWS: 4 },
      'cpu-streaming': { ...streaming, ROWS: storage === 'uchar' ? 8 : 4, WG_Y: storage === 'uchar' ? 8 : 1 },
      'cpu-prefetching': { ...streaming, ROWS: 8, PREFETCH: true, WG_Y: 4 },
      phone: { MATH: 'short', VECTOR: storage === 'uchar' ? 8 : 4, ROWS: 2, WG_X: 16, WG_Y: 4 },
      naive,
      separated,
      'block-16x1': { ...block, LOAD: 'scalar' },
      'block-16x2': { ...block, LOAD: 'scalar', ROWS: 2 },
      'vector-16x1': block,
      'vector-16x2': { ...block, ROWS: 2 },
    };
  },
  passes: (picture, config) => [sobelPass(picture, config)],
});
