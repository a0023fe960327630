import { type Config, elementBytes } from '@tunefarm/plan';
import { wholeNumberUpTo } from '../operations/fields.ts';
import { block } from '../writer/code.ts';
import { numbersOf } from './numbers.ts';
import { filterOperation } from './operation.ts';
import { guideSizes, inputOf, planeLike, readPicture, taps } from './picture.ts';
import type { Pass, Passes, Picture, Plane, Window } from './types.ts';
import { forCpus, onePixel } from './window/space.ts';

/** Zhang and Suen's thinning. A pixel above 0 is ink, and comes out as 1 if it stays. */
type Thinning = Picture & { iterations: number };

/** An iteration wears away the south-east side of a stroke, and then the north-west side. */
type Side = 'south_east' | 'north_west';

/** Clockwise from north. */
const ring = [
  [0, -1],
  [1, -1],
  [1, 0],
  [1, 1],
  [0, 1],
  [-1, 1],
  [-1, 0],
  [-1, -1],
] as const;

/** A pixel is not on that side where both of the first two neighbours are ink, and one of the others. */
function sheltering<T>(side: Side, [north, , east, , south, , west]: T[]): [T, T, T, T] {
  return side === 'south_east' ? [east!, south!, north!, west!] : [north!, west!, east!, south!];
}

const thinnedOf = (problem: Thinning) => planeLike(problem, 'thinned', 'output');

function inkAt({ at, value, numbers }: Window, dx: number, dy: number): string {
  return value('ink', numbers.mask(`${at(dx, dy)} > ${numbers.constant(0)}`));
}

/** Ink goes where it has 2 to 6 neighbours of ink, all in one run, and lies on the side that is being worn. */
function remainingInk(window: Window, side: Side): string {
  const { value, numbers } = window;
  const { constant, mask } = numbers;
  const around = ring.map(([dx, dy]) => inkAt(window, dx, dy));
  const count = value('count', around.join(' + '));
  const joints = around.map((ink, index) => `${ink} * ${around[(index + 1) % ring.length]}`);
  const runs = value('runs', `${count} - (${joints.join(' + ')})`);
  const [first, second, third, fourth] = sheltering(side, around);
  const stays = [
    `${count} < ${constant(2)}`,
    `${count} > ${constant(6)}`,
    `${runs} != ${constant(1)}`,
    `${first} * ${second} * (${third} + ${fourth}) > ${constant(0)}`,
  ];
  return `${inkAt(window, 0, 0)} * ${mask(stays.map((test) => `(${test})`).join(' | '))}`;
}

function skippingBlanks(window: Window, side: Side): string {
  const { scope, numbers } = window;
  const zero = numbers.constant(0);
  const isInk = `${window.at(0, 0)} > ${zero}`;
  const remaining = scope.variable(numbers.type, 'remaining', zero);
  const work = scope.inner(() => scope.add(`${remaining} = ${remainingInk(window, side)};`));
  scope.add(block(`if (${numbers.width === 1 ? isInk : `any(${isInk})`})`, work));
  return remaining;
}

function passes(problem: Thinning, config: Config): Passes {
  const wear = (side: Side, source: Plane, target: Plane): Pass => ({
    name: `wear_${side}`,
    source,
    targets: [target],
    columns: taps(-1, 1),
    rows: taps(-1, 1),
    outside: 'zero',
    formula(window) {
      const { element, width } = window.numbers;
      const ink = (config.SKIP ? skippingBlanks : remainingInk)(window, side);
      return [numbersOf(target.type, width).from(element, ink)];
    },
  });
  const [halfway, thinned] = [planeLike(problem, 'halfway', 'scratch'), thinnedOf(problem)];
  const iteration = (source: Plane) => [
    wear('south_east', source, halfway),
    wear('north_west', halfway, thinned),
  ];
  const repeat = problem.iterations - 1;
  return [...iteration(inputOf(problem)), ...(repeat > 0 ? [{ repeat, passes: iteration(thinned) }] : [])];
}

/** Works back from the last pass, through only those pixels that the result depends on. */
function onHost(problem: Thinning, pixel: (x: number, y: number) => number, x: number, y: number): number[] {
  const { width, height, iterations } = problem;
  const known = new Map<number, boolean>();
  function isInk(pass: number, column: number, row: number): boolean {
    if (column < 0 || column >= width || row < 0 || row >= height) return false;
    if (pass === 0) return pixel(column, row) > 0;
    const key = (pass * height + row) * width + column;
    if (!known.has(key)) known.set(key, isInk(pass - 1, column, row) && !isWorn(pass, column, row));
    return known.get(key)!;
  }
  function isWorn(pass: number, column: number, row: number): boolean {
    const around = ring.map(([dx, dy]) => isInk(pass - 1, column + dx, row + dy));
    const count = around.filter(Boolean).length;
    const runs = around.filter((ink, index) => ink && !around.at(index - 1)).length;
    const [first, second, third, fourth] = sheltering(pass % 2 === 1 ? 'south_east' : 'north_west', around);
    return count >= 2 && count <= 6 && runs === 1 && !(first && second && (third || fourth));
  }
  return [Number(isInk(2 * iterations, x, y))];
}

export const thinning = filterOperation<Thinning>({
  name: 'thinning',
  description: 'Pattern thinning: wears the strokes of a binary picture down towards their skeleton',
  read: (given) => readPicture('thinning', { iterations: wholeNumberUpTo(1, 32) }, { iterations: 1 }, given),
  problems: guideSizes,
  outputs: (problem) => [thinnedOf(problem)],
  // Five pixels in seven are ink, which makes blobs that take several iterations to wear down.
  inputRange: ({ storage }) => (storage === 'uchar' ? { min: 0.6, max: 2 } : { min: -0.4, max: 1 }),
  absoluteError: () => 0,
  onHost,
  mostSamples: ({ iterations }) => Math.max(4, 1e5 / iterations ** 3),
  windowSide: () => 3,
  largestSum: () => 255,
  knobs: () => ({ parameters: [{ name: 'SKIP', values: [false, true] }], constraints: [] }),
  workspace: ({ storage }) => `${elementBytes[storage]} * width * height`,
  presets: () => ({
    cpu: { ...forCpus, ROWS: 4 },
    phone: { MATH: 'short', VECTOR: 8, ROWS: 2, WG_X: 16, WG_Y: 4 },
    naive: { ...onePixel, SOURCE: 'clamped', SKIP: true },
  }),
  passes,
});
