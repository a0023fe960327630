// Times CLBlast on a list of problems, and prints a line of JSON for each. It is a process of its own, because
// it loads the driver, and takes the runner's bindings, because CLBlast needs the bare handles.
import { median, type Problem } from '@tunefarm/plan';
import koffi from 'koffi';
import { loadOpenCl } from '../packages/runner/src/opencl/bindings.ts';
import { openContext } from '../packages/runner/src/opencl/devices.ts';
import { allocateBuffer } from '../packages/runner/src/opencl/memory.ts';
import { check, invoke } from '../packages/runner/src/opencl/status.ts';
import type { XgemmParameters } from './kernels-clblast-tuner.ts';
import { gemmCase } from './kernels-gemm-check.ts';

export interface ClblastJob {
  library: string;
  deviceIndex: number;
  operation: string;
  problems: Problem[];
  /** What its own tuner found. */
  tuned: XgemmParameters | null;
}

/** The milliseconds of each run, for each way that CLBlast has to compute one problem. */
export type ClblastTimes = Record<string, number[]>;

type ConvolutionSizes = Record<
  'batch' | 'channels' | 'height' | 'width' | 'filters' | 'filterHeight' | 'filterWidth' | 'stride' | 'pad',
  number
>;

const rowMajor = 101;
const notTransposed = 111;
const crossCorrelation = 151;
const dilation = 1;
const singlePrecision = 32;
const runs = { least: 3, most: 5 };
const enoughMs = 400;

const job: ClblastJob = JSON.parse(process.argv[2]!);
const context = openContext(loadOpenCl(job.library), job.deviceIndex);
const clblast = koffi.load(process.platform === 'linux' ? 'libclblast.so.1' : `libclblast${koffi.extension}`);

const sizes = (count: number) => Array(count).fill('size_t').join(', ');

function routine(name: string, parameters: string) {
  const call = clblast.func(`int ${name}(${parameters}, void**, void*)`);
  return (...values: unknown[]) => check(name, call(...values, [context.queue], null));
}

const gemmOf = (matrix: string) =>
  `int, int, int, ${sizes(3)}, float, ${matrix}, ${matrix}, float, ${matrix}`;
const plain = [rowMajor, notTransposed, notTransposed];
const sgemm = routine('CLBlastSgemm', gemmOf(`void*, ${sizes(2)}`));
const batchedSgemm = routine('CLBlastSgemmStridedBatched', `${gemmOf(`void*, ${sizes(3)}`)}, size_t`);
const im2col = routine('CLBlastSim2col', `int, ${sizes(11)}, void*, size_t, void*, size_t`);
const convgemm = routine(
  'CLBlastSconvgemm',
  `int, ${sizes(13)}, void*, size_t, void*, size_t, void*, size_t`,
);

const tempBufferSize = clblast.func(
  `int CLBlastSGemmTempBufferSize(int, int, int, ${sizes(9)}, void**, _Out_ size_t*)`,
);
const overrideParameters = clblast.func(
  'int CLBlastOverrideParameters(void*, const char*, int, size_t, const char**, size_t*)',
);

function override(kernel: string, parameters: XgemmParameters): void {
  const [names, values] = [Object.keys(parameters), Object.values(parameters)];
  const status = overrideParameters(context.device, kernel, singlePrecision, names.length, names, values);
  check('CLBlastOverrideParameters', status);
}

/** The tuner's parameters are those of the indirect kernel, which by default only large products get. */
function useTuned(parameters: XgemmParameters): void {
  override('Xgemm', parameters);
  override('GemmRoutine', { XGEMM_MIN_INDIRECT_SIZE: 0 });
  // Only the indirect kernel needs a workspace, where it pads each matrix to whole tiles of these very sizes.
  const { MWG, NWG, KWG, KREG } = parameters as Record<'MWG' | 'NWG' | 'KWG' | 'KREG', number>;
  const expected = Float32Array.BYTES_PER_ELEMENT * ((MWG + NWG) * KWG * KREG + MWG * NWG);
  const bytes = [0];
  const status = tempBufferSize(...plain, 1, 1, 1, 1, 1, 1, 1, 1, 1, [context.queue], bytes);
  check('CLBlastSGemmTempBufferSize', status);
  if (bytes[0] !== expected)
    throw new Error(
      `CLBlast ignores its tuned parameters: its workspace is ${bytes[0]} bytes, not ${expected}.`,
    );
}

function holding(values: Float32Array) {
  const memory = allocateBuffer(context, { type: 'float', length: values.length, guardByte: null });
  memory.write(Buffer.from(values.buffer));
  return memory;
}

const filled = (length: number, value: number) => holding(new Float32Array(length).fill(value));

/**
 * By the host's clock, because CLBlast's event covers only the last of its kernels.
 * A way that takes twice as long as `rivalMs` is not timed again.
 */
function timeRoutine(output: Float32Array, enqueue: (output: unknown) => void, rivalMs = Infinity): number[] {
  const memory = holding(output);
  function run(): number {
    const start = performance.now();
    enqueue(memory.handle);
    invoke(context.cl, 'clFinish', context.queue);
    return performance.now() - start;
  }
  run(); // The first call compiles.
  const times = [run()];
  const wantsMore = () =>
    times.length < runs.least || (times.length < runs.most && times.reduce((a, b) => a + b) < enoughMs);
  while (times[0]! < 2 * rivalMs && wantsMore()) times.push(run());
  memory.read(Buffer.from(output.buffer));
  memory.release();
  return times;
}

function timeGemm(problem: Problem): number[] {
  const { m, n, k, verify, ...matrices } = gemmCase(problem);
  const [a, b] = [holding(matrices.a), holding(matrices.b)];
  const result = new Float32Array(m * n).fill(Number.NaN);
  const times = timeRoutine(result, (c) =>
    sgemm(...plain, m, n, k, 1, a.handle, 0, k, b.handle, 0, n, 0, c, 0, n),
  );
  verify('CLBlast', result);
  for (const memory of [a, b]) memory.release();
  return times;
}

/** Only its fastest way. In CLBlast's own layout, NCHW, so that it is charged for no conversion. */
function timeConvolution(problem: ConvolutionSizes): ClblastTimes {
  const { batch, channels, height, width, filters, filterHeight, filterWidth, stride, pad } = problem;
  const along = (size: number, taps: number) => Math.floor((size + 2 * pad - taps) / stride) + 1;
  const [m, n, k] = [
    filters,
    along(height, filterHeight) * along(width, filterWidth),
    channels * filterHeight * filterWidth,
  ];
  const inputs = [filled(batch * channels * height * width, 1), filled(m * k, 1), filled(batch * k * n, 0)];
  const [images, weights, patches] = inputs.map(({ handle }) => handle);
  const window = [height, width, filterHeight, filterWidth, pad, pad, stride, stride, dilation, dilation];
  // The images of a batch are one image with all their channels.
  const writePatches = () => im2col(crossCorrelation, batch * channels, ...window, images, 0, patches, 0);

  let best = { way: '', times: [Infinity] };
  function race(way: string, enqueue: (outputs: unknown) => void): void {
    const result = new Float32Array(batch * m * n);
    const times = timeRoutine(result, enqueue, median(best.times));
    // With inputs of 1, an output that meets no padding counts the terms. That shows that the call did the work.
    const largest = result.reduce((a, b) => Math.max(a, b));
    if (largest !== k) throw new Error(`CLBlast summed ${largest} terms, not ${k}.`);
    if (median(times) < median(best.times)) best = { way, times };
  }

  race('im2col', (outputs) => {
    writePatches();
    for (let image = 0; image < batch; image++) {
      sgemm(...plain, m, n, k, 1, weights, 0, k, patches, image * k * n, n, 0, outputs, image * m * n, n);
    }
  });
  if (batch > 1) {
    race('im2col', (outputs) => {
      writePatches();
      const [a, b, c] = [
        [weights, 0, k, 0],
        [patches, 0, n, k * n],
        [outputs, 0, n, m * n],
      ];
      batchedSgemm(...plain, m, n, k, 1, ...a, ...b, 0, ...c, batch);
    });
  }
  race('Convgemm', (outputs) =>
    convgemm(crossCorrelation, channels, ...window, filters, batch, images, 0, weights, 0, outputs, 0),
  );
  for (const memory of inputs) memory.release();
  return { [best.way]: best.times };
}

if (job.tuned) useTuned(job.tuned);
for (const problem of job.problems) {
  const times: ClblastTimes =
    job.operation === 'gemm'
      ? { [job.tuned ? 'tuned' : 'default']: timeGemm(problem) }
      : timeConvolution(problem as ConvolutionSizes);
  console.log(JSON.stringify(times));
}
