import { coordinates } from './coordinates.ts';

const shapes = [
  'width=131,height=37',
  'width=64,height=35,storage=float',
  'width=96,height=16',
  'width=3,height=50',
];
const simulatedShapes = ['width=27,height=5', 'width=16,height=6,storage=float'];
const extremeShapes = ['width=1,height=1', 'width=40000,height=3,storage=float', '8mp'];

/** Each shape gets the next of the settings. */
function casesWith(...settings) {
  const withSettings = (list) => list.map((shape, index) => `${shape}${settings[index % settings.length]}`);
  return { shapes: withSettings(shapes), simulatedShapes: withSettings(simulatedShapes), extremeShapes };
}

/** `formula` gets a function from an offset to a pixel. Beyond an edge is `outside`, or else the nearest pixel. */
function mapWindows({ width, height }, picture, formula, outside = undefined) {
  return Array.from(coordinates(height, width), ([y, x]) =>
    formula((dx, dy) => {
      const column = Math.max(0, Math.min(width - 1, x + dx));
      const row = Math.max(0, Math.min(height - 1, y + dy));
      const isInside = column === x + dx && row === y + dy;
      return isInside || outside === undefined ? picture[row * width + column] : outside;
    }),
  );
}

function square(at, side) {
  const reach = Math.floor(side / 2);
  return Array.from(coordinates(side, side), ([row, column]) => at(column - reach, row - reach));
}

function mean({ storage }, pixels) {
  const sum = pixels.reduce((a, b) => a + b);
  return storage === 'float'
    ? sum / pixels.length
    : Math.floor((2 * sum + pixels.length) / (2 * pixels.length));
}

const epsilon = {
  ...casesWith('', ',radius=2,threshold=0.1', ',radius=1,threshold=200', ',radius=7,threshold=9'),
  compute: (problem, { picture }) => ({
    filtered: mapWindows(problem, picture, (at) => {
      const isNear = (pixel) => Math.abs(pixel - at(0, 0)) <= Math.fround(problem.threshold);
      return mean(problem, square(at, 2 * problem.radius + 1).filter(isNear));
    }),
  }),
};

const sobel = {
  ...casesWith(''),
  compute(problem, { picture }) {
    const gradient = (at) => {
      const sum = at(1, -1) + 2 * at(1, 0) + at(1, 1) - at(-1, -1) - 2 * at(-1, 0) - at(-1, 1);
      return problem.storage === 'float' ? sum / 8 : sum >> 3;
    };
    return {
      dx: mapWindows(problem, picture, gradient),
      dy: mapWindows(problem, picture, (at) => gradient((dx, dy) => at(dy, dx))),
    };
  },
};

const boxBlur = {
  ...casesWith('', ',size=5', ',size=2', ',size=14'),
  compute: (problem, { picture }) => ({
    blurred: mapWindows(problem, picture, (at) => mean(problem, square(at, problem.size))),
  }),
};

// With Zhang and Suen's names: p2 is north, and the others follow clockwise.
function subiteration(at, isFirst) {
  const ring = [at(0, -1), at(1, -1), at(1, 0), at(1, 1), at(0, 1), at(-1, 1), at(-1, 0), at(-1, -1)];
  const [p2, , p4, , p6, , p8] = ring;
  const b = ring.reduce((sum, ink) => sum + ink);
  const a = [...ring, p2].join('').split('01').length - 1;
  const products = isFirst ? p2 * p4 * p6 + p4 * p6 * p8 : p2 * p4 * p8 + p2 * p6 * p8;
  return b >= 2 && b <= 6 && a === 1 && products === 0 ? 0 : at(0, 0);
}

const thinning = {
  ...casesWith(',iterations=3', '', ',iterations=2'),
  compute(problem, { picture }) {
    let thinned = picture.map((pixel) => Number(pixel > 0));
    for (let pass = 0; pass < 2 * problem.iterations; pass++) {
      thinned = mapWindows(problem, thinned, (at) => subiteration(at, pass % 2 === 0), 0);
    }
    return { thinned };
  },
};

export const filters = { epsilon, sobel, 'box-blur': boxBlur, thinning };
