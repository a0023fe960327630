import { coordinates } from './coordinates.ts';

export const gemm = {
  shapes: [
    'm=67,n=101,k=45,bias=true,relu=true',
    'm=35,n=50,k=19,batch=4,shareB=2,transA=true,storage=half',
    'm=48,n=37,k=64,batch=2,transB=true',
    'm=64,n=128,k=32',
    'm=1,n=19,k=130,transA=true,transB=true',
  ],
  simulatedShapes: [
    'm=32,n=64,k=8',
    'm=29,n=53,k=11,transA=true,bias=true,relu=true',
    'm=13,n=19,k=9,batch=4,shareB=2,transB=true,storage=half',
  ],
  extremeShapes: [
    'm=1,n=1,k=1',
    'm=3,n=5,k=2',
    'm=1,n=4099,k=4099',
    'm=30011,n=5,k=30011',
    'm=1024,n=1024,k=1024',
  ],
  compute({ m, n, k, batch, transA, transB, shareB = 1, relu }, { a, b, biases }) {
    const c = new Float64Array(batch * m * n);
    const [aRow, aStep] = transA ? [1, m] : [k, 1];
    const [bStep, bColumn] = transB ? [1, k] : [n, 1];
    for (const [matrix, row, step, column] of coordinates(batch, m, k, n)) {
      c[(matrix * m + row) * n + column] +=
        a[matrix * m * k + row * aRow + step * aStep] *
        b[Math.floor(matrix / shareB) * k * n + step * bStep + column * bColumn];
    }
    const biased = c.map((sum, index) => sum + (biases?.[index % n] ?? 0));
    return { c: relu ? biased.map((value) => Math.max(value, 0)) : biased };
  },
};
