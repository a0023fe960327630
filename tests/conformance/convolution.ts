import type { Problem } from '@tunefarm/plan';
import { coordinates, indexer } from './coordinates.ts';

type Size =
  'batch' | 'channels' | 'height' | 'width' | 'filters' | 'filterHeight' | 'filterWidth' | 'stride' | 'pad';
type Layer = Record<Size, number> & { layout: string; relu?: boolean; pool?: number };
type Inputs<Name extends string> = Record<Name, ArrayLike<number>>;

const shapes = [
  'batch=2,channels=19,height=11,width=14,filters=35,layout=NHWC',
  'batch=19,channels=5,height=9,width=7,filters=23,stride=2',
  'batch=3,channels=6,height=9,width=10,filters=17,filterHeight=5,filterWidth=5,pad=2,layout=NCHW',
  'batch=37,channels=3,height=13,width=15,filters=10,filterHeight=5,filterWidth=4,stride=4,pad=2',
  'batch=2,channels=17,height=5,width=4,filters=49,filterHeight=1,filterWidth=1,pad=0,layout=NCHW',
  'batch=1,channels=4,height=2,width=5,filters=7,filterHeight=3,filterWidth=2,pad=3,layout=NHWC,storage=half',
];
const simulatedShapes = [
  'batch=2,channels=5,height=5,width=7,filters=9,layout=NHWC',
  'batch=21,channels=3,height=4,width=3,filters=13,filterWidth=2,stride=2',
  'batch=1,channels=4,height=7,width=6,filters=8,pad=0,layout=NCHW,storage=half',
  'batch=2,channels=9,height=3,width=5,filters=11,filterHeight=1,filterWidth=1,pad=0,layout=NHWC',
];
const extremeShapes = [
  'batch=1,channels=1,height=1,width=1,filters=1,filterHeight=1,filterWidth=1,pad=0',
  'alexnet-l1,batch=1',
  'alexnet-l3,filters=1',
  'alexnet-l4',
  'vgg16-conv1-1',
  'vgg16-conv5-3',
];

function geometry(problem: Problem) {
  const { batch, channels, height, width, filters, filterHeight, filterWidth, stride, pad, layout } =
    problem as Layer;
  const rows = Math.floor((height + 2 * pad - filterHeight) / stride) + 1;
  const columns = Math.floor((width + 2 * pad - filterWidth) / stride) + 1;
  const pixelAt = indexer(layout, [batch, channels, height, width]);
  const weightAt = indexer(layout, [filters, channels, filterHeight, filterWidth]);
  const outputAt = indexer(layout, [batch, filters, rows, columns]);

  // Goes from each pixel to the outputs that see it, where the kernels gather.
  function forEachProduct(visit: (pixel: number, weight: number, output: number) => void) {
    for (const [channel, y, x, r, s] of coordinates(channels, height, width, filterHeight, filterWidth)) {
      const p = (y + pad - r) / stride;
      const q = (x + pad - s) / stride;
      if (!Number.isInteger(p) || !Number.isInteger(q) || p < 0 || q < 0 || p >= rows || q >= columns)
        continue;
      for (const [filter, image] of coordinates(filters, batch)) {
        visit(pixelAt(image, channel, y, x), weightAt(filter, channel, r, s), outputAt(image, filter, p, q));
      }
    }
  }
  return { rows, columns, outputAt, forEachProduct };
}

export const conv2d = {
  shapes: [
    'batch=1,channels=8,height=9,width=12,filters=20,layout=NHWC,bias=true,relu=true,pool=2',
    ...shapes,
  ],
  simulatedShapes: [
    ...simulatedShapes,
    'batch=5,channels=2,height=5,width=4,filters=6,bias=true,relu=true',
    'batch=1,channels=3,height=7,width=6,filters=5,layout=NHWC,bias=true,pool=2',
  ],
  extremeShapes,
  compute(
    problem: Problem,
    { images, weights, biases }: Inputs<'images' | 'weights'> & Partial<Inputs<'biases'>>,
  ) {
    const { batch, filters, layout, relu, pool = 1 } = problem as Layer;
    const { rows, columns, outputAt, forEachProduct } = geometry(problem);
    const sums = new Float64Array(batch * filters * rows * columns);
    forEachProduct((pixel, weight, output) => {
      sums[output]! += images[pixel]! * weights[weight]!;
    });
    const sizes: [number, number, number, number] = [
      batch,
      filters,
      Math.floor(rows / pool),
      Math.floor(columns / pool),
    ];
    const pooledAt = indexer(layout, sizes);
    const outputs = new Float64Array(sizes.reduce((a, b) => a * b)).fill(relu ? 0 : Number.NEGATIVE_INFINITY);
    for (const [image, filter, p, q, down, across] of coordinates(...sizes, pool, pool)) {
      const value =
        sums[outputAt(image, filter, p * pool + down, q * pool + across)]! + (biases?.[filter] ?? 0);
      outputs[pooledAt(image, filter, p, q)] = Math.max(outputs[pooledAt(image, filter, p, q)]!, value);
    }
    return { outputs };
  },
};

export const backwardData = {
  shapes,
  simulatedShapes,
  extremeShapes,
  compute(problem: Problem, { outputGradients, weights }: Inputs<'outputGradients' | 'weights'>) {
    const { batch, channels, height, width } = problem as Layer;
    const imageGradients = new Float64Array(batch * channels * height * width);
    geometry(problem).forEachProduct((pixel, weight, output) => {
      imageGradients[pixel]! += outputGradients[output]! * weights[weight]!;
    });
    return { imageGradients };
  },
};

export const backwardFilter = {
  shapes,
  simulatedShapes,
  extremeShapes,
  compute(problem: Problem, { images, outputGradients }: Inputs<'images' | 'outputGradients'>) {
    const { filters, channels, filterHeight, filterWidth } = problem as Layer;
    const weightGradients = new Float64Array(filters * channels * filterHeight * filterWidth);
    geometry(problem).forEachProduct((pixel, weight, output) => {
      weightGradients[weight]! += outputGradients[output]! * images[pixel]!;
    });
    return { weightGradients };
  },
};
