import { InputError, type Problem } from '@tunefarm/plan';
import { type Field, wholeNumberUpTo } from '../operations/fields.ts';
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
import type { Picture, Window } from './types.ts';
import { forCpus, onePixel, unrolling } from './window/space.ts';

/** Each output is the mean of those pixels in its window that differ from the centre by at most `threshold`. */
type Epsilon = Picture & { radius: number; threshold: number };

const thresholdField: Field<number> = (value, name) => {
  if (typeof value === 'number' && (value === 0 || (value >= 1e-9 && value <= 1e9))) return Math.abs(value);
  throw new InputError(`${name} must be 0, or a number from 1e-9 to 1e9, but is ${JSON.stringify(value)}.`);
};

function read(given: Problem): Epsilon {
  const fields = { radius: wholeNumberUpTo(1, 7), threshold: thresholdField };
  const problem = readPicture('epsilon', fields, { radius: 4, threshold: 20 }, given);
  if (problem.storage === 'uchar')
    wholeNumberUpTo(0, 255)(problem.threshold, 'With storage=uchar, threshold');
  return problem;
}

const sideOf = ({ radius }: Epsilon) => taps(-radius, radius);
const tapCount = ({ radius }: Epsilon) => (2 * radius + 1) ** 2;
const outputs = (problem: Epsilon) => [planeLike(problem, 'filtered', 'output')];

// Floats below a power of two are multiples of one unit, so their differences are exact, and the threshold
// parts them alike on every device. It admits a seventh to a quarter of them.
function brightest({ storage, threshold }: Epsilon): number {
  return storage === 'uchar' ? 256 : 2 ** Math.ceil(Math.log2(8 * threshold || 1));
}

/** Sums differences from the centre rather than pixels, because they are small enough for half to be exact. */
function formula(problem: Epsilon, condition: string, window: Window): string[] {
  const { scope, numbers } = window;
  const [zero, one] = [numbers.constant(0), numbers.constant(1)];
  const centre = window.at(0, 0);
  const sum = scope.variable(numbers.type, 'sum', zero);
  const count = scope.variable(numbers.type, 'count', zero);
  window.eachRow((dy) => {
    for (const dx of offsetsOf(sideOf(problem))) {
      const difference = window.value('difference', `${window.at(dx, dy)} - ${centre}`);
      const isNear = `${numbers.magnitude(difference)} <= ${numbers.constant(problem.threshold)}`;
      if (condition === 'mask') {
        const mask = window.value('mask', numbers.mask(isNear));
        scope.add(`${sum} += ${mask} * ${difference};`, `${count} += ${mask};`);
      } else if (condition === 'select') {
        scope.add(
          `${sum} += ${isNear} ? ${difference} : ${zero};`,
          `${count} += ${isNear} ? ${one} : ${zero};`,
        );
      } else {
        scope.add(`if (${isNear}) { ${sum} += ${difference}; ${count} += ${one}; }`);
      }
    }
  });
  if (problem.storage === 'float') return [`${centre} + ${sum} / ${count}`];
  const floats = numbersOf('float', numbers.width);
  const [middle, offset, near] = [centre, sum, count].map((value) =>
    scope.value(floats.type, 'real', floats.from(numbers.element, value)),
  );
  return [roundedMean(numbers.width, `${middle} * ${near} + ${offset}`, near!)];
}

function guideSteps() {
  const naive = { ...onePixel, SOURCE: 'image', CONDITION: 'select' };
  const packed = { ...naive, SOURCE: 'rgba', MATH: 'half' };
  const fourOutputs = { ...packed, VECTOR: 4, UNROLL: true };
  const local = { ...fourOutputs, STAGE: true, WG_X: 8, WG_Y: 24 };
  return {
    'branch-free': { ...fourOutputs, CONDITION: 'mask' },
    'naive-buffer': { ...naive, SOURCE: 'clamped' },
    naive,
    half: { ...naive, MATH: 'half' },
    packed,
    'four-outputs': fourOutputs,
    'eight-outputs': { ...fourOutputs, VECTOR: 8 },
    'sixteen-outputs': { ...fourOutputs, VECTOR: 16 },
    'local-8x16': { ...local, WG_Y: 16 },
    'local-8x24': local,
    'local-branch-free': { ...local, CONDITION: 'mask' },
  };
}

export const epsilon = filterOperation<Epsilon>({
  name: 'epsilon',
  description: 'Epsilon filter: the mean of the neighbours that lie within a threshold of the pixel',
  read,
  problems: guideSizes,
  outputs,
  flopsPerPixel: (problem) => 4 * tapCount(problem),
  inputRange: (problem) => ({ min: 0, max: brightest(problem) }),
  absoluteError: (problem) => tapCount(problem) * brightest(problem) * 2 ** -24,
  onHost(problem, pixel, x, y) {
    const isNear = (value: number) => Math.abs(value - pixel(x, y)) <= Math.fround(problem.threshold);
    const mean = meanOf(pixelsAround(problem, pixel, { x, y }, sideOf(problem)).filter(isNear));
    return [problem.storage === 'uchar' ? Math.round(mean) : mean];
  },
  windowSide: ({ radius }) => 2 * radius + 1,
  largestSum: (problem) => Math.max(255, (tapCount(problem) - 1) * problem.threshold),
  knobs(problem) {
    const { parameter, constraints } = unrolling(String(tapCount(problem)));
    return {
      parameters: [parameter, { name: 'CONDITION', values: ['mask', 'select', 'branch'] }],
      constraints: [
        ...constraints,
        { class: 'algorithm', name: 'only scalars branch', text: "CONDITION != 'branch' or VECTOR == 1" },
      ],
    };
  },
  presets: () => ({
    cpu: { ...forCpus, CONDITION: 'select' },
    phone: { SOURCE: 'rgba', UNROLL: true, WG_X: 16, WG_Y: 4 },
    ...guideSteps(),
  }),
  passes: (problem, config) => [
    {
      name: 'epsilon',
      source: inputOf(problem),
      targets: outputs(problem),
      columns: sideOf(problem),
      rows: sideOf(problem),
      outside: 'edge',
      formula: (window) => formula(problem, String(config.CONDITION), window),
    },
  ],
});
