import { coordinates, indexer } from './coordinates.ts';

export const fullyConnected = {
  shapes: ['batch=1,inputs=131,outputs=70,bias=true,relu=true', 'batch=13,inputs=64,outputs=37,storage=half'],
  simulatedShapes: [
    'batch=1,inputs=67,outputs=22,bias=true,relu=true',
    'batch=7,inputs=18,outputs=9,storage=half',
  ],
  extremeShapes: [
    'batch=1,inputs=1,outputs=1',
    'batch=100,inputs=400,outputs=120',
    'romou-3072-768',
    'vgg16-fc1',
  ],
  compute({ batch, inputs, outputs: width, relu }, { images, weights, biases }) {
    const outputs = Float64Array.from({ length: batch * width }, (_, index) => biases?.[index % width] ?? 0);
    for (const [image, output, input] of coordinates(batch, width, inputs)) {
      outputs[image * width + output] += images[image * inputs + input] * weights[output * inputs + input];
    }
    return { outputs: relu ? outputs.map((value) => Math.max(value, 0)) : outputs };
  },
};

/** Gives `reduce` the pixels that each output's window meets, with their taps. */
function slide(problem, [down, across], images, reduce) {
  const { batch, channels, height, width, stride, pad, layout } = problem;
  const sizes = [
    batch,
    channels,
    Math.floor((height + 2 * pad - down) / stride) + 1,
    Math.floor((width + 2 * pad - across) / stride) + 1,
  ];
  const [pixelAt, outputAt] = [indexer(layout, [batch, channels, height, width]), indexer(layout, sizes)];
  const outputs = new Float64Array(sizes.reduce((a, b) => a * b));
  for (const [image, channel, p, q] of coordinates(...sizes)) {
    const met = [];
    for (const [r, s] of coordinates(down, across)) {
      const [y, x] = [p * stride + r - pad, q * stride + s - pad];
      if (y >= 0 && y < height && x >= 0 && x < width)
        met.push({ r, s, pixel: images[pixelAt(image, channel, y, x)] });
    }
    outputs[outputAt(image, channel, p, q)] = reduce(met, channel);
  }
  return { outputs };
}

export const pool = {
  shapes: [
    'batch=2,channels=19,height=11,width=14',
    'batch=2,channels=3,height=9,width=37,window=3,stride=1,pad=1,kind=average,layout=NCHW',
    'batch=21,channels=2,height=7,width=8,window=3,pad=2,layout=CHWN,storage=half',
  ],
  simulatedShapes: [
    'channels=9,height=7,width=9,window=3,pad=1,kind=average',
    'batch=2,channels=2,height=5,width=19,window=3,pad=1,layout=NCHW,storage=half',
    'batch=2,channels=6,height=3,width=3,window=3,kind=average,layout=NCHW',
    'batch=9,channels=2,height=5,width=4,layout=CHWN',
  ],
  extremeShapes: [
    'channels=1,height=1,width=1,window=1',
    'height=224,width=224',
    'window=56,kind=average,layout=NCHW',
  ],
  compute(problem, { images }) {
    return slide(problem, [problem.window, problem.window], images, (met) => {
      const pixels = met.map(({ pixel }) => pixel);
      return problem.kind === 'max' ? Math.max(...pixels) : pixels.reduce((a, b) => a + b) / pixels.length;
    });
  },
};

export const depthwise = {
  shapes: [
    'batch=2,channels=19,height=17,width=17,bias=true,relu=true',
    'batch=2,channels=3,height=9,width=37,filterHeight=5,filterWidth=4,stride=2,pad=2,layout=NCHW,storage=half',
    'batch=21,channels=5,height=7,width=6,pad=0,layout=CHWN,bias=true',
  ],
  simulatedShapes: [
    'channels=9,height=5,width=7,stride=2,bias=true,relu=true',
    'batch=2,channels=2,height=4,width=13,filterHeight=2,layout=NCHW,storage=half,bias=true',
    'batch=6,channels=4,height=4,width=3,pad=0,layout=CHWN',
  ],
  extremeShapes: [
    'channels=1,height=1,width=1,filterHeight=1,filterWidth=1,pad=0',
    'filterHeight=31,filterWidth=31,pad=15,layout=NCHW',
    'mobilenet-112-64-s2',
    'mobilenet-7-1024-s1',
  ],
  compute(problem, { images, weights, biases }) {
    const { channels, filterHeight, filterWidth, layout, relu } = problem;
    const weightAt = indexer(layout, [1, channels, filterHeight, filterWidth]);
    return slide(problem, [filterHeight, filterWidth], images, (met, channel) => {
      const products = met.map(({ r, s, pixel }) => pixel * weights[weightAt(0, channel, r, s)]);
      const sum = products.reduce((a, b) => a + b, biases?.[channel] ?? 0);
      return relu ? Math.max(sum, 0) : sum;
    });
  },
};
