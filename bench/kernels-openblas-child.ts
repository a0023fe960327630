// Times OpenBLAS on request. It is a process of its own, because OpenBLAS picks its kernel as it loads.
import type { Problem } from '@tunefarm/plan';
import koffi from 'koffi';
import { gemmCase } from './kernels-gemm-check.ts';

export interface OpenblasRequests {
  describe: { input: null; output: { core: string; version: string; threads: number } };
  /** Fills the matrices, and checks one product. */
  load: { input: Problem; output: null };
  run: { input: null; output: number };
}

const rowMajor = 101;
const notTransposed = 111;
const transposed = 112;
/** Long enough to wake its threads and to bring the matrices back into the cache. */
const warmUpMs = 3;

const blas = koffi.load(process.platform === 'linux' ? 'libopenblas.so.0' : `libopenblas${koffi.extension}`);
const sgemm = blas.func(
  'void cblas_sgemm(int, int, int, int, int, int, float, void*, int, void*, int, float, void*, int)',
);
const sgemv = blas.func(
  'void cblas_sgemv(int, int, int, int, float, void*, int, void*, int, float, void*, int)',
);

/** Its kernels are slower on rows that straddle cache lines, and a typed array may start anywhere. */
function aligned(values: Float32Array): Float32Array {
  const lineBytes = 64;
  const room = new ArrayBuffer(values.byteLength + lineBytes);
  const offset = lineBytes - Number(koffi.address(room) % BigInt(lineBytes));
  const copy = new Float32Array(room, offset, values.length);
  copy.set(values);
  return copy;
}

let multiply = () => {};

const handlers: {
  [Name in keyof OpenblasRequests]: (
    input: OpenblasRequests[Name]['input'],
  ) => OpenblasRequests[Name]['output'];
} = {
  describe: () => ({
    core: blas.func('const char* openblas_get_corename()')(),
    version: blas.func('const char* openblas_get_config()')().split(' ')[1],
    threads: blas.func('int openblas_get_num_threads()')(),
  }),
  load(problem) {
    const { m, n, k, verify, ...inputs } = gemmCase(problem);
    const [a, b] = [aligned(inputs.a), aligned(inputs.b)];
    const c = aligned(new Float32Array(m * n).fill(Number.NaN));
    // For one row, sgemm would pack all of b to use it once.
    multiply =
      m === 1
        ? () => sgemv(rowMajor, transposed, k, n, 1, b, n, a, 1, 0, c, 1)
        : () => sgemm(rowMajor, notTransposed, notTransposed, m, n, k, 1, a, k, b, n, 0, c, n);
    multiply();
    verify('OpenBLAS', c);
    return null;
  },
  run() {
    for (const end = performance.now() + warmUpMs; performance.now() < end; ) multiply();
    const start = performance.now();
    multiply();
    return performance.now() - start;
  },
};

process.on('message', ({ name, input }: { name: keyof OpenblasRequests; input: never }) =>
  process.send!(handlers[name](input)),
);
