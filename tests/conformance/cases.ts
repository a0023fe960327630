/** What the conformance suite knows of each operation. It shares no code with the operations themselves. */
export const cases = {
  gemm: {
    shapes: [
      'm=64,n=128,k=32',
      'm=67,n=101,k=45',
      'm=35,n=50,k=19,batch=3,transA=true',
      'm=48,n=37,k=64,batch=2,transB=true',
      'm=1,n=19,k=130,transA=true,transB=true',
    ],
    simulatedShapes: ['m=32,n=64,k=8', 'm=29,n=53,k=11,transA=true', 'm=13,n=19,k=9,batch=2,transB=true'],
    extremeShapes: [
      'm=1,n=1,k=1',
      'm=3,n=5,k=2',
      'm=1,n=4099,k=4099',
      'm=30011,n=5,k=30011',
      'm=1024,n=1024,k=1024',
    ],
    compute: gemm,
  },
  conv2d: {
    shapes: [
      'batch=32,channels=8,height=6,width=6,filters=32',
      'batch=19,channels=5,height=9,width=7,filters=23,stride=2',
      'batch=37,channels=3,height=13,width=15,filters=10,filterHeight=5,filterWidth=4,stride=4,pad=2',
      'batch=16,channels=17,height=3,width=4,filters=49,filterHeight=1,filterWidth=1,pad=0',
      'batch=1,channels=4,height=2,width=5,filters=7,filterHeight=3,filterWidth=2,pad=3',
    ],
    simulatedShapes: [
      'batch=32,channels=2,height=2,width=2,filters=16',
      'batch=21,channels=3,height=4,width=3,filters=13,filterWidth=2,stride=2',
      'batch=7,channels=5,height=3,width=3,filters=30,filterHeight=2,filterWidth=3,pad=0',
    ],
    extremeShapes: [
      'batch=1,channels=1,height=1,width=1,filters=1,filterHeight=1,filterWidth=1,pad=0',
      'alexnet-l1,batch=1',
      'alexnet-l2,batch=5',
      'alexnet-l3,filters=1',
      'alexnet-l4',
    ],
    compute: conv2d,
  },
};

function gemm({ m, n, k, batch, transA, transB }, { a, b }) {
  const c = new Float64Array(batch * m * n);
  const [aRow, aStep] = transA ? [1, m] : [k, 1];
  const [bStep, bColumn] = transB ? [1, k] : [n, 1];
  for (const [matrix, row, step, column] of coordinates(batch, m, k, n)) {
    c[(matrix * m + row) * n + column] +=
      a[matrix * m * k + row * aRow + step * aStep] * b[matrix * k * n + step * bStep + column * bColumn];
  }
  return { c };
}

// Scatters each pixel to the outputs that see it, where the kernels gather.
function conv2d(problem, { images, weights }) {
  const { batch, channels, height, width, filters, filterHeight, filterWidth, stride, pad } = problem;
  const rows = Math.floor((height + 2 * pad - filterHeight) / stride) + 1;
  const columns = Math.floor((width + 2 * pad - filterWidth) / stride) + 1;
  const outputs = new Float64Array(filters * rows * columns * batch);
  for (const [channel, y, x, r, s] of coordinates(channels, height, width, filterHeight, filterWidth)) {
    const p = (y + pad - r) / stride;
    const q = (x + pad - s) / stride;
    if (!Number.isInteger(p) || !Number.isInteger(q) || p < 0 || q < 0 || p >= rows || q >= columns) continue;
    for (const [filter, image] of coordinates(filters, batch)) {
      outputs[((filter * rows + p) * columns + q) * batch + image] +=
        images[((channel * height + y) * width + x) * batch + image] *
        weights[((channel * filterHeight + r) * filterWidth + s) * filters + filter];
    }
  }
  return { outputs };
}

function* coordinates(...sizes) {
  const at = sizes.map(() => 0);
  for (let axis = 0; axis >= 0; ) {
    yield at;
    for (axis = sizes.length - 1; axis >= 0 && ++at[axis] === sizes[axis]; axis--) at[axis] = 0;
  }
}
