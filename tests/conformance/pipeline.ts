const normalised = (weights, total) => weights.map((weight) => Math.fround(weight / total));
const steps = (radius) => Array.from({ length: 2 * radius + 1 }, (_, index) => index - radius);
const sum = (numbers) => numbers.reduce((a, b) => a + b);
const bell = (step, sigma) => Math.exp(-0.5 * (step / sigma) ** 2);

function gaussian(radius, sigma) {
  const heights = steps(radius).map((step) => bell(step, sigma));
  return normalised(heights, sum(heights));
}

const slope = normalised(
  steps(3).map((step) => step * bell(step, 1)),
  sum(steps(3).map((step) => step * step * bell(step, 1))),
);

/** `make` computes a whole image in float64, from a function that is given a reader of neighbours. */
export function imagesOf({ width, height, border }) {
  return (pointOf) =>
    Float64Array.from({ length: width * height }, (_, index) =>
      pointOf((grid, dx = 0, dy = 0) => {
        const [x, y] = [(index % width) + dx, Math.floor(index / width) + dy];
        if (border === 'zero' && (x < 0 || y < 0 || x >= width || y >= height)) return 0;
        return grid[Math.min(Math.max(y, 0), height - 1) * width + Math.min(Math.max(x, 0), width - 1)];
      }),
    );
}

export const pipeline = {
  shapes: ['canny,width=150,height=45', 'blur,width=272,height=75,border=zero', 'blur,width=301,height=37'],
  simulatedShapes: ['blur,width=19,height=17', 'canny,width=15,height=7,border=zero'],
  extremeShapes: [
    'canny,width=1,height=1',
    'blur,width=3,height=100003',
    'blur,width=8192,height=8192',
    'canny,width=4096,height=4096',
  ],
  compute(problem, { image }) {
    const make = imagesOf(problem);
    function separable(grid, across, down) {
      const radius = (across.length - 1) / 2;
      const rows = make((at) => sum(across.map((weight, index) => weight * at(grid, index - radius))));
      return make((at) => sum(down.map((weight, index) => weight * at(rows, 0, index - radius))));
    }
    if (problem.pipeline === 'blur') return { blurred: separable(image, gaussian(7, 2.5), gaussian(7, 2.5)) };
    const blurred = separable(image, gaussian(3, 1.4), gaussian(3, 1.4));
    const [gx, gy] = [separable(blurred, slope, gaussian(3, 1)), separable(blurred, gaussian(3, 1), slope)];
    const magnitude = make((at) => Math.hypot(at(gx), at(gy)));
    const edges = make((at) => {
      const angle = (Math.round(Math.atan2(at(gy), at(gx)) / (Math.PI / 4)) * Math.PI) / 4;
      const [dx, dy] = [Math.round(Math.cos(angle)), Math.round(Math.sin(angle))];
      return at(magnitude) < Math.max(at(magnitude, dx, dy), at(magnitude, -dx, -dy)) ? 0 : at(magnitude);
    });
    return { edges };
  },
};
